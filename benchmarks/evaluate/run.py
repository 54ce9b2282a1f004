"""Scores pages in worker processes, with a copy of the package that holds the wanted weights."""

import os
import shutil
import sys
import tempfile
import traceback
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from PIL import Image

from benchmarks.evaluate.baseline import MODELS, ROOT, PageRecord, SetRecord
from benchmarks.evaluate.samples import Outcome, Sample
from benchmarks.evaluate.sets import PageSet
from benchmarks.evaluate.shapes import a4_sheet
from benchmarks.evaluate.tesseract import digest_of

ONE_THREAD = "OMP_THREAD_LIMIT", "OPENBLAS_NUM_THREADS", "OPENCV_FOR_THREADS_NUM"


def scored(
    sets: list[PageSet], weights: Mapping[str, Path], jobs: int
) -> Iterator[tuple[str, SetRecord]]:
    """Each set's name and records, as soon as its last page is done."""
    os.environ.update(dict.fromkeys(ONE_THREAD, "1"))
    with _package_with(weights):
        pool = ProcessPoolExecutor(jobs, get_context("spawn"))
        try:
            waiting = [
                {page.path.stem: pool.submit(_record, each.score, page) for page in each.samples}
                for each in sets
            ]
            for each, pages in zip(sets, waiting, strict=True):
                yield each.name, {name: future.result() for name, future in pages.items()}
        finally:
            pool.shutdown(cancel_futures=True)


def result_file(work: Path, digest: str) -> Path:
    return work / "results" / f"{digest}.png"


@contextmanager
def _package_with(weights: Mapping[str, Path]) -> Iterator[None]:
    """New processes import the copy, so the checkout can also be edited while they run."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(ROOT / "otsu_cli", Path(folder, "otsu_cli"))
        for name, file in weights.items():
            shutil.copy(file, folder / MODELS.relative_to(ROOT) / name)
        sys.path.insert(0, folder)
        try:
            yield
        finally:
            sys.path.remove(folder)


def _record(score: Callable[[Sample], Outcome], sample: Sample) -> PageRecord:
    try:
        figures, results = score(sample)
    except Exception as error:  # One page that fails must not hide the others' figures.
        return {"figures": {}, "error": traceback.format_exception_only(error)[-1].strip()}
    if results and results[0].method == "auto" and score is not a4_sheet:  # Its print is too small.
        figures["false_alarms:illegible"] = any("illegible" in each.warnings for each in results)
    rounded = {name: round(float(value), 3) for name, value in figures.items()}
    record: PageRecord = {
        "figures": {
            name: int(value) if value % 1 == 0 else value for name, value in rounded.items()
        }
    }
    if results:
        height = max(result.height for result in results)
        white = np.hstack([np.pad(r.white, [(0, height - r.height), (0, 0)]) for r in results])
        record["warnings"] = sorted({code for result in results for code in result.warnings})
        record["result"] = digest_of(white)
        if (
            not sample.disturbed
            and not (file := result_file(sample.work, record["result"])).exists()
        ):
            file.parent.mkdir(parents=True, exist_ok=True)
            Image.fromarray(white).save(file, compress_level=1)
    return record
