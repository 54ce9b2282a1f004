"""The mean F-measure of every method on every set, beside scikit-image and doxapy.

DATA_DIR holds one folder for each set, with `images/` and `truth/` files of the same stems.
Prints a Markdown table, best first. Needs the extra `bench`.
"""

import argparse
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import fmean

import numpy as np
from peers import doxa
from skimage import filters

from otsu_cli import binarize, read_pages, score
from otsu_cli.methods.registry import all_methods

Contender = Callable[[np.ndarray], object]
DOXAPY = [
    "Bataineh",
    "Bernsen",
    "Gatos",
    "ISauvola",
    "NICK",
    "Sauvola",
    "Su",
    "TRSingh",
    "Wan",
    "Wolf",
]


def ours(name: str, **options: object) -> Contender:
    return lambda grey: binarize(grey, name, **options)


def doxapy(algorithm: str) -> Contender:
    return lambda grey: doxa(algorithm.upper(), np.ascontiguousarray(grey))


CONTENDERS: dict[str, Contender] = {
    **{
        f"`{method.name}`": ours(method.name)
        for method in all_methods()
        if not any(each.required for each in method.options.values())
    },
    "`fixed --threshold 50%`": ours("fixed", threshold="50%"),
    "`local-otsu --guard 0`": ours("local-otsu", guard=0),
    "scikit-image Otsu": lambda grey: grey > filters.threshold_otsu(grey),
    "scikit-image Sauvola (31, 0.2)": lambda grey: grey > filters.threshold_sauvola(grey, 31),
    **{f"doxapy {name}": doxapy(name) for name in DOXAPY},
}


def score_page(image: Path) -> list[float]:
    [truth] = (p for p in (image.parent.parent / "truth").iterdir() if p.stem == image.stem)
    [page], [wanted] = read_pages(image), read_pages(truth)
    return [score(run(page.grey), wanted).f_measure for run in CONTENDERS.values()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data_dir", type=Path)
    sets = sorted(path.parent for path in parser.parse_args().data_dir.glob("*/images"))
    if not sets:
        parser.error("found no SET/images folder there")
    columns = {}
    with ProcessPoolExecutor() as pool:
        for folder in sets:
            pages = pool.map(score_page, sorted((folder / "images").iterdir()))
            columns[folder.name] = list(map(fmean, zip(*pages, strict=True)))
    contests = [means for name, means in columns.items() if "dibco" in name.lower()]
    overall = list(map(fmean, zip(*(contests or columns.values()), strict=True)))
    columns = {"DIBCO mean" if contests else "mean": overall, **columns}

    print("| method |", " | ".join(columns), "|")
    print("| --- |" + " ---: |" * len(columns))
    rows = zip(CONTENDERS, *columns.values(), strict=True)
    for name, *means in sorted(rows, key=lambda row: -row[1]):
        print(f"| {name} |", " | ".join(f"{mean:.1f}" for mean in means), "|")


if __name__ == "__main__":
    main()
