"""Score the checkout on the real pages in DATA, and hold each against the baseline.

Exits with 1 if a set or a page got worse by more than its noise. docs/quality.md says more.
"""

import argparse
import os
import shutil
import sys
from dataclasses import replace
from fnmatch import fnmatch
from pathlib import Path

from benchmarks.evaluate import tables, tesseract
from benchmarks.evaluate.baseline import (
    BASELINE,
    ROOT,
    Baseline,
    SetRecord,
    checksums,
    shipped_weights,
)
from benchmarks.evaluate.changes import Change, changes, noise_between, shown, totals
from benchmarks.evaluate.measures import NEITHER, label_of, measure_of
from benchmarks.evaluate.pictures import ChangedPage, draw_all
from benchmarks.evaluate.run import result_file, scored
from benchmarks.evaluate.sets import OTHERS, PageSet, sets_in


def parsed() -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m benchmarks.evaluate", description=__doc__)
    add = parser.add_argument
    add("data", type=_absolute, metavar="DATA")
    add("--quick", action="store_true", help="a few pages of most sets")
    add("--sets", nargs="+", metavar="GLOB", help=f"only these; '{OTHERS}*' run only if named")
    add("--pages", nargs="+", metavar="GLOB", help="only these, as PAGE or SET/PAGE")
    add("--weights", nargs="+", default=[], metavar="FILE", help="or SHIPPED_NAME=FILE")
    add("--record", action="store_true", help="make this the baseline, and write the docs' tables")
    add("--last", action="store_true", help="take the last run's figures, and run nothing")
    add("--noise", action="store_true", help="measure the noise, and write it to the baseline")
    add("--pictures", type=int, default=12, metavar="N", help="how many pages to draw")
    add("--baseline", type=_absolute, default=BASELINE, metavar="FILE")
    add("--work", type=_absolute, default=ROOT / "build/evaluate", metavar="FOLDER")
    add("-j", "--jobs", type=int, default=os.cpu_count(), metavar="N")
    arguments = parser.parse_args()

    given = (each.rpartition("=") for each in arguments.weights)
    arguments.weights = {name or Path(file).name: Path(file) for name, _, file in given}
    for name, file in arguments.weights.items():
        if name not in shipped_weights():
            parser.error(f"{name} replaces none of {', '.join(sorted(shipped_weights()))}")
        if not file.is_file():
            parser.error(f"{file}: no such file")
    if not shutil.which("tesseract"):
        parser.error("tesseract is not installed")
    if not (sets := sets_in(arguments.data)):
        parser.error(f"{arguments.data} holds none of the sets in docs/quality.md")
    for glob in arguments.sets or []:
        if not any(fnmatch(each.name, glob) for each in sets):
            parser.error(f"no set is called {glob}; there are {', '.join(s.name for s in sets)}")
    arguments.chosen = [part for each in sets if (part := _part_of(each, arguments)).samples]
    if not arguments.chosen:
        parser.error("no page is left to score")
    if arguments.last and not (arguments.work / "last.json").exists():
        parser.error(f"{arguments.work} holds no last run")
    return arguments


def main() -> int:
    arguments = parsed()
    baseline = Baseline.read(arguments.baseline)
    if arguments.noise:
        return measure_noise(arguments, baseline)
    if baseline.tesseract not in ("", tesseract.version()):
        print(f"The baseline was read by Tesseract {baseline.tesseract}; expect other figures.")

    run = Baseline(tesseract.version(), checksums(shipped_weights() | arguments.weights))
    sets = scored(arguments.chosen, arguments.weights, arguments.jobs)
    if arguments.last:
        run = Baseline.read(arguments.work / "last.json")
        sets = iter(list(run.sets.items()))
    found: dict[str, list[Change]] = {}
    for name, pages in sets:
        run.sets[name], before = pages, baseline.sets.get(name, {})
        found[name] = list(changes(before, pages, baseline.noise.get(name, {})))
        report(name, before, pages, found[name])
        keep_latest(name, pages, arguments.work)
    run.write(arguments.work / "last.json")

    if arguments.pictures and (pages_to_draw := most_changed(found, baseline, run, arguments)):
        print("\nThe pages that changed most:")
        print(*draw_all(pages_to_draw, arguments.data, arguments.work), sep="\n")
    failed = sum("error" in page for pages in run.sets.values() for page in pages.values())
    worse = [name for name, own in found.items() if any(change.is_worse for change in own)]
    print(f"\nWorse: {', '.join(worse)}." if worse else "\nNo set and no page got worse.")
    if failed:
        print(f"Pages that failed: {failed}.")
    if arguments.record and not failed:
        return record(run, baseline, arguments.baseline)
    return int(bool(worse or failed))


def report(name: str, before: SetRecord, after: SetRecord, found: list[Change]) -> None:
    known = [page for page in after if page in before]
    differing = sum(after[page].get("result") != before[page].get("result") for page in known)
    new = f", {len(after) - len(known)} not in the baseline" if len(known) < len(after) else ""
    lines = [f"{name}: {len(after)} pages, {differing} with other pixels{new}"]
    compared = {change.figure: change for change in found if change.page is None}
    for figure, total in totals(after).items():
        change = compared.get(figure)
        is_quiet = measure_of(figure).better == NEITHER or (":" in figure and not total)
        if (change and change.gain) or not is_quiet:
            lines.append(f"  {change or f'{label_of(figure)}: {shown(total)}'}")
    notable = [each for each in found if each.page and (each.is_worse or each.is_better)]
    lines += [f"    {each}" for each in sorted(notable, key=lambda each: each.is_better)]
    lines += [f"    {page}: FAILED: {r['error']}" for page, r in after.items() if "error" in r]
    print(*lines, sep="\n", flush=True)


def keep_latest(name: str, pages: SetRecord, work: Path) -> None:
    """The results under their pages' names, for looking at."""
    for page, record in pages.items():
        if "result" in record:
            (folder := work / "latest" / name).mkdir(parents=True, exist_ok=True)
            shutil.copy(result_file(work, record["result"]), folder / f"{page}.png")


def most_changed(
    found: dict[str, list[Change]], baseline: Baseline, run: Baseline, arguments: argparse.Namespace
) -> list[ChangedPage]:
    """Those that got worse come first. A page is drawn once, for its largest change."""
    sources = {(s.name, page.path.stem): page.path for s in arguments.chosen for page in s.samples}
    ranked = sorted(
        ((name, each) for name, own in found.items() for each in own if each.page and each.gain),
        key=lambda pair: (not pair[1].is_worse, -pair[1].size),
    )
    pages: dict[tuple[str, str], ChangedPage] = {}
    for name, change in ranked:
        old, new = (each.sets[name][change.page].get("result") for each in (baseline, run))
        if old and new and (key := (name, change.page)) in sources and key not in pages:
            files = (result_file(arguments.work, digest) for digest in (old, new))
            pages[key] = ChangedPage(name, sources[key], *files, str(change))
    return list(pages.values())[: arguments.pictures]


def record(run: Baseline, baseline: Baseline, file: Path) -> int:
    if file == BASELINE and run.weights != checksums(shipped_weights()):
        print("Not recorded: the baseline is of the shipped weights, and this run had others.")
        return 1
    own = {name: pages for name, pages in baseline.sets.items() if not name.startswith(OTHERS)}
    if all(pages.keys() <= run.sets.get(name, {}).keys() for name, pages in own.items()):
        baseline.weights, baseline.tesseract = run.weights, run.tesseract
    baseline.add(run.sets)
    baseline.write(file)
    print(f"Recorded in {file}.")
    if file == BASELINE:
        tables.write_all(baseline)
    return 0


def measure_noise(arguments: argparse.Namespace, baseline: Baseline) -> int:
    """The checkout must be the one that the baseline was recorded with."""
    for name, pages in scored(arguments.chosen, arguments.weights, arguments.jobs):
        baseline.noise[name] = noise_between(baseline.sets.get(name, {}), pages)
        print(name, baseline.noise[name], flush=True)
        baseline.write(arguments.baseline)
    if arguments.baseline == BASELINE:
        tables.write_all(baseline)
    return 0


def _part_of(whole: PageSet, arguments: argparse.Namespace) -> PageSet:
    samples = whole.samples
    if arguments.quick:
        step = whole.quick_step
        samples = samples[min(step // 2, len(samples) - 1) :: step] if step else []
    if arguments.pages:
        samples = [
            sample
            for sample in samples
            if any(
                fnmatch(f"{whole.name}/{sample.path.stem}", glob if "/" in glob else f"*/{glob}")
                for glob in arguments.pages
            )
        ]
    is_named = any(fnmatch(whole.name, glob) for glob in arguments.sets or [])
    if not (is_named if arguments.sets else not whole.name.startswith(OTHERS)):
        samples = []
    ready = [replace(each, work=arguments.work, disturbed=arguments.noise) for each in samples]
    return whole._replace(samples=ready)


def _absolute(path: str) -> Path:
    return Path(path).expanduser().resolve()


if __name__ == "__main__":
    sys.exit(main())
