"""Time whole processes, from file to 1-bit PNG, beside the scripts that otsu replaces.

Prints Markdown tables. Needs the extra `bench` and a POSIX system. This script imports nothing
large, because a child's peak memory starts from its parent's.
"""

import argparse
import os
import re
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
    ("otsu", "drawn", 1, "opencv-otsu"),
    ("otsu", "drawn", 40, "opencv-otsu"),
    ("otsu", "real", 40, "opencv-otsu"),
    ("niblack", "drawn", 12, "doxapy-niblack"),
    ("local-otsu", "drawn", 1, "skimage-rank-otsu"),
    ("local-otsu --step 1", "drawn", 1, "skimage-rank-otsu"),
    *(
        ("auto", kind, 8, "doxapy-isauvola")
        for kind in ("real", "drawn", "thin-2-Mpx", "thin-5-Mpx")
    ),
]
THREE = "otsu", "niblack", "auto"
ALONE = [
    *(("A4 page", "a4.jpg", 1, method) for method in ("otsu", "niblack", "local-otsu", "auto")),
    ("4 real A4 pages", "real", 4, "auto -j 1"),
    ("A4 page", "a4.jpg", 1, "multi-otsu --classes 16"),
    ("A4 page, 16 bits", "deep.tif", 1, "multi-otsu --classes 16"),
    *(("10 times the pixels", "tenfold.jpg", 1, method) for method in THREE),
    *(("grey, 104 million pixels", "huge.png", 1, method) for method in THREE),
    *((f"{count} A4 pages", "drawn", count, "otsu") for count in (40, 400)),
    *((f"{count:,} files", "tiny.png", count, "otsu --dry-run") for count in (10_000, 100_000)),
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


@dataclass(frozen=True)
class Plan:
    rounds: int
    rows: str
    data: Path | None

    def wants(self, method: str, what: str) -> bool:
        return bool(re.search(self.rows, f"{method} {what}"))

    def files(self, name: str) -> list[str]:
        """An input of scans.py, or the files in it. It is made when it is first needed."""
        if not (path := Path(name)).exists():
            data = [self.data] if self.data else []
            subprocess.run([sys.executable, HERE / "scans.py", name, *data], check=True)
        return sorted(map(str, path.iterdir())) if path.is_dir() else [name]

    def copies(self, name: str, count: int) -> list[str]:
        """So many files, which are copies of those in turn."""
        if not (folder := Path(f"{count} of {name}")).exists():
            folder.mkdir()
            for index, file in zip(range(count), cycle(self.files(name))):
                shutil.copy(file, folder / f"{index}{Path(file).suffix}")
        return self.files(folder.name)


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


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def heading(*titles: str) -> None:
    print()
    row(*titles)
    row(*["---"] * len(titles))


def races(plan: Plan) -> None:
    titles = "ours, s", "peer, s", "ratio", "ours, kB", "peer, kB"
    heading("method", "input", "pages", "peer", *titles)
    for method, kind, pages, peer in RACES:
        if not plan.wants(method, kind) or (kind == "real" and not plan.data):
            continue
        commands = (
            [*OTSU, "-m", *method.split()],
            [sys.executable, str(HERE / "peers.py"), peer, "out"],
        )
        # One page is timed on each kind of page in turn, but for the slowest peer.
        singles = [[name] for name in plan.files(kind)[: 1 if peer.startswith("skimage") else None]]
        runs = [
            in_turns(plan.rounds, *([*command, *files] for command in commands))
            for files in (singles if pages == 1 else [plan.copies(kind, pages)])
        ]
        sides = list(zip(*runs, strict=True))
        ours, theirs = (statistics.mean(cost.seconds for cost in side) for side in sides)
        sizes = (round(statistics.mean(cost.kilobytes for cost in side) / pages) for side in sides)
        times = (f"{each:.2f}" for each in (ours, theirs, ours / theirs))
        row(f"`{method}`", kind, pages, peer, *times, *sizes)


def alone(plan: Plan) -> None:
    heading("input", "method", "s", "peak, MB")
    for what, name, count, method in ALONE:
        if plan.wants(method, what) and (name != "real" or plan.data):
            files = plan.copies(name, count)
            inputs = files if count < 1000 else [os.path.dirname(files[0])]
            [cost] = in_turns(plan.rounds, [*OTSU, *inputs, "-m", *method.split()])
            row(what, f"`{method}`", f"{cost.seconds:.2f}", round(cost.megabytes))


def pdfs(plan: Plan) -> None:
    """200 pages may take 11 times the time of 20 and 1.5 times the memory, both ways.

    `--scans-only` may take 1.3 times the default's time.
    """
    heading("PDF", "pages", "s", "peak, MB", "time to 20 pages", "memory to 20", "time to default")
    cases = [(way, pages) for way in ("", "--scans-only") for pages in (20, 200)]
    commands = [[*OTSU, *plan.files(f"{pages}.pdf"), *way.split()] for way, pages in cases]
    costs = dict(zip(cases, in_turns(plan.rounds, *commands), strict=True))
    for (way, pages), cost in costs.items():
        short, default = costs[way, 20], costs["", pages]
        growth = cost.seconds / short.seconds, cost.megabytes / short.megabytes
        ratios = [f"{each:.2f}" for each in (*growth, cost.seconds / default.seconds)]
        name = f"`{way}`" if way else "default"
        row(name, pages, f"{cost.seconds:.2f}", round(cost.megabytes), *ratios)


def preparing(plan: Plan) -> None:
    """On an A4 page that is 2 degrees askew, beside the plain run."""
    heading("option", "s", "added, s", "peak, MB")
    commands = ([*OTSU, *plan.files("crooked.jpg"), *words.split()] for words in ["", *PREPARING])
    costs = in_turns(plan.rounds, *commands)
    for name, cost in zip(["none", *(f"`{words}`" for words in PREPARING)], costs, strict=True):
        added = cost.seconds - costs[0].seconds
        row(name, f"{cost.seconds:.2f}", f"{added:.2f}", round(cost.megabytes))


def photo(plan: Plan) -> None:
    """On a photo of 12 million pixels, the preset may take 1.5 times the time and 450 MB."""
    heading("options", "s", "ratio", "peak, MB")
    costs = in_turns(plan.rounds, *([*OTSU, *plan.files("photo.jpg"), *w.split()] for w in PHOTO))
    for words, cost in zip(PHOTO, costs, strict=True):
        ratio = cost.seconds / costs[0].seconds
        row(f"`{words}`", f"{cost.seconds:.2f}", f"{ratio:.2f}", round(cost.megabytes))


def main() -> None:
    tables = {table.__name__: table for table in (races, alone, pdfs, preparing, photo)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, help="as for `make evaluate`")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument(
        "--tables", nargs="+", choices=tables, help="by default all; with --rows, two"
    )
    parser.add_argument(
        "--rows", default="", metavar="REGEX", help="of races and alone, such as 'auto real'"
    )
    arguments = parser.parse_args()
    if arguments.data and not arguments.data.is_dir():
        parser.error(f"{arguments.data} is no folder")
    plan = Plan(arguments.rounds, arguments.rows, arguments.data and arguments.data.resolve())
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for name in arguments.tables or (("races", "alone") if arguments.rows else tables):
            tables[name](plan)


if __name__ == "__main__":
    main()
