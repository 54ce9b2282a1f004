"""Time whole processes, from file to 1-bit PNG, beside the scripts that otsu replaces.

Prints Markdown tables. Needs the extra `bench` and a POSIX system. This script imports nothing
large, because a child's peak memory starts from its parent's.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import chdir
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path

HERE = Path(__file__).resolve().parent
OTSU = [sys.executable, "-m", "otsu_cli", "-q", "-o", "out"]
RACES = [
    ("otsu", 1, "opencv-otsu"),
    ("otsu", 40, "opencv-otsu"),
    ("niblack", 12, "doxapy-niblack"),
    ("local-otsu", 1, "skimage-rank-otsu"),
    ("local-otsu --step 1", 1, "skimage-rank-otsu"),
    ("auto", 8, "doxapy-isauvola"),
]
ALONE = [
    *(("A4 page", "a4.jpg", method) for method in ("otsu", "niblack", "local-otsu", "auto")),
    ("A4 page", "a4.jpg", "multi-otsu --classes 16"),
    ("A4 page, 16 bits", "deep.tif", "multi-otsu --classes 16"),
    *(("10 times the pixels", "tenfold.jpg", method) for method in ("otsu", "niblack", "auto")),
    *(("grey, 104 million pixels", "huge.png", method) for method in ("otsu", "niblack", "auto")),
]
PHOTO = ["-m auto --scale auto", "--preset photo"]
PREPARING = ["-m sauvola", "--deskew", "--scale auto", "--scale 2", "--blank drop", "--paper a4"]


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float
    """The peak of the largest process."""
    kilobytes: float
    """Written."""


def run_once(command: list[str]) -> Cost:
    shutil.rmtree("out", ignore_errors=True)
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    if status:
        sys.exit(f"failed: {' '.join(command)}")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(seconds, peak / 1e6, sum(f.stat().st_size for f in Path("out").glob("*")) / 1e3)


def in_turns(rounds: int, *commands: list[str]) -> list[Cost]:
    """The median time and the highest peak of each command. Quick ones get more rounds."""
    costs = [[run_once(command) for command in commands]]
    rounds *= 5 if max(cost.seconds for cost in costs[0]) < 1 else 1
    costs += [[run_once(command) for command in commands] for _ in range(rounds - 1)]
    return [
        Cost(
            statistics.median(cost.seconds for cost in own),
            max(cost.megabytes for cost in own),
            own[0].kilobytes,
        )
        for own in zip(*costs, strict=True)
    ]


def copies(names: list[str], count: int) -> list[str]:
    """So many files, which are copies of these in turn."""
    folder = Path(f"{count}-{Path(names[0]).stem}")
    if not folder.exists():
        folder.mkdir()
        for index, name in zip(range(count), cycle(names)):
            shutil.copy(name, folder / f"{index}{Path(name).suffix}")
    return sorted(map(str, folder.iterdir()))


def mix() -> list[str]:
    return sorted(map(str, Path("mix").iterdir()))


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def heading(*titles: str) -> None:
    print()
    row(*titles)
    row(*["---"] * len(titles))


def races(rounds: int) -> None:
    heading("method", "pages", "peer", "ours, s", "peer, s", "ratio", "ours, kB", "peer, kB")
    for method, pages, peer in RACES:
        commands = (
            [*OTSU, "-m", *method.split()],
            [sys.executable, str(HERE / "peers.py"), peer, "out"],
        )
        # One page is timed on each kind of page in turn, but for the slowest peer.
        singles = [[name] for name in (mix()[:1] if peer.startswith("skimage") else mix())]
        runs = [
            in_turns(rounds, *([*command, *files] for command in commands))
            for files in (singles if pages == 1 else [copies(mix(), pages)])
        ]
        sides = list(zip(*runs, strict=True))
        ours, theirs = (statistics.mean(cost.seconds for cost in side) for side in sides)
        sizes = (round(statistics.mean(cost.kilobytes for cost in side) / pages) for side in sides)
        row(
            f"`{method}`", pages, peer, *(f"{n:.2f}" for n in (ours, theirs, ours / theirs)), *sizes
        )


def alone(rounds: int) -> None:
    heading("input", "method", "s", "peak, MB")
    jobs = [(what, method, [file, "-m", *method.split()]) for what, file, method in ALONE]
    jobs += [(f"{count} A4 pages", "otsu", copies(mix(), count)) for count in (40, 400)]
    for count in 10_000, 100_000:
        folder = os.path.dirname(copies(["tiny.png"], count)[0])
        jobs.append((f"{count:,} files", "otsu --dry-run", [folder, "--dry-run"]))
    for what, method, arguments in jobs:
        [cost] = in_turns(rounds, [*OTSU, *arguments])
        row(what, f"`{method}`", f"{cost.seconds:.2f}", round(cost.megabytes))


def pdfs(rounds: int) -> None:
    """200 pages may take 11 times the time of 20 and 1.5 times the memory, both ways.

    `--scans-only` may take 1.3 times the default's time.
    """
    heading("PDF", "pages", "s", "peak, MB", "time to 20 pages", "memory to 20", "time to default")
    cases = [(way, pages) for way in ("", "--scans-only") for pages in (20, 200)]
    commands = [[*OTSU, f"{pages}.pdf", *way.split()] for way, pages in cases]
    costs = dict(zip(cases, in_turns(rounds, *commands), strict=True))
    for (way, pages), cost in costs.items():
        short, default = costs[way, 20], costs["", pages]
        growth = cost.seconds / short.seconds, cost.megabytes / short.megabytes
        ratios = [f"{each:.2f}" for each in (*growth, cost.seconds / default.seconds)]
        name = f"`{way}`" if way else "default"
        row(name, pages, f"{cost.seconds:.2f}", round(cost.megabytes), *ratios)


def preparing(rounds: int) -> None:
    """On an A4 page that is 2 degrees askew, beside the plain run."""
    heading("option", "s", "added, s", "peak, MB")
    commands = ([*OTSU, "crooked.jpg", *words.split()] for words in ["", *PREPARING])
    costs = in_turns(rounds, *commands)
    for name, cost in zip(["none", *(f"`{words}`" for words in PREPARING)], costs, strict=True):
        added = cost.seconds - costs[0].seconds
        row(name, f"{cost.seconds:.2f}", f"{added:.2f}", round(cost.megabytes))


def photo(rounds: int) -> None:
    """On a photo of 12 million pixels, the preset may take 1.5 times the time and 450 MB."""
    heading("options", "s", "ratio", "peak, MB")
    costs = in_turns(rounds, *([*OTSU, "photo.jpg", *words.split()] for words in PHOTO))
    for words, cost in zip(PHOTO, costs, strict=True):
        ratio = cost.seconds / costs[0].seconds
        row(f"`{words}`", f"{cost.seconds:.2f}", f"{ratio:.2f}", round(cost.megabytes))


def main() -> None:
    tables = {table.__name__: table for table in (races, alone, pdfs, preparing, photo)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scans", nargs="*", type=Path, help="JPEGs to use instead of drawn pages")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--tables", nargs="+", choices=tables, default=tables)
    arguments = parser.parse_args()
    given = [str(scan.resolve()) for scan in arguments.scans]
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        subprocess.run([sys.executable, str(HERE / "scans.py"), ".", *given], check=True)
        for name in arguments.tables:
            tables[name](arguments.rounds)


if __name__ == "__main__":
    main()
