"""Disturb runs with worker processes at random moments, and see that each ends cleanly.

Needs POSIX signals and `pgrep`.
"""

import argparse
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image

PAGES = 24
PROMISED_SECONDS = 2
PATIENCE_SECONDS = 120


def workers_of(pid: int) -> list[int]:
    found = subprocess.run(["pgrep", "-P", str(pid)], capture_output=True)
    return [int(each) for each in found.stdout.split()]


def kill_a_worker(pid: int) -> None:
    for worker in workers_of(pid)[:1]:
        os.kill(worker, signal.SIGKILL)


def in_mid_result(disturb: Callable[[int], None]) -> Callable[[int], None]:
    """With the parent held, the workers fill their pipes and wait in the middle of a result."""

    def held(pid: int) -> None:
        os.kill(pid, signal.SIGSTOP)
        time.sleep(0.4)
        try:
            disturb(pid)
        finally:
            os.kill(pid, signal.SIGCONT)

    return held


def to_all(number: int) -> Callable[[int], None]:
    return lambda pid: os.killpg(pid, number)


WAYS = {
    "Ctrl-C": (to_all(signal.SIGINT), 130),
    "hang-up": (to_all(signal.SIGHUP), 129),
    "SIGTERM": (lambda pid: os.kill(pid, signal.SIGTERM), 143),
    "SIGTERM to all": (to_all(signal.SIGTERM), 143),
    "SIGTERM to all in mid-result": (in_mid_result(to_all(signal.SIGTERM)), 143),
    "a worker's death": (kill_a_worker, 0),
    "a worker's death in mid-result": (in_mid_result(kill_a_worker), 0),
}
"""What is done to a run, and the exit code that it should then give."""


class Trial(NamedTuple):
    faults: list[str]
    seconds: float
    """From the disturbance to the end."""
    was_running: bool


def draw_pages(folder: Path) -> None:
    """Noise, whose results are larger than a pipe."""
    folder.mkdir()
    for index in range(PAGES):
        noise = np.random.default_rng(index).integers(0, 256, (640, 640), np.uint8)
        Image.fromarray(noise).save(folder / f"{index}.pgm")


def trial(pages: Path, way: str, results: int, delay: float = 0) -> Trial:
    """Disturb a run `delay` seconds after it has a worker and has given so many results."""
    disturb, code = WAYS[way]
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "otsu_cli", pages, "-o", out, "--format", "tiff"]
        with subprocess.Popen(
            [*command, "-j", "2", "--json", "-q"],
            cwd=Path(__file__).parent.parent,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL),  # Undoes nohup.
        ) as run:
            while not workers_of(run.pid) and run.poll() is None:
                time.sleep(0.01)
            for _ in range(results):
                run.stdout.readline()
            time.sleep(delay)
            with suppress(ProcessLookupError):
                disturb(run.pid)
            start = time.monotonic()
            with suppress(subprocess.TimeoutExpired):
                run.wait(PATIENCE_SECONDS)
            seconds, faults = time.monotonic() - start, []
            with suppress(ProcessLookupError):
                os.killpg(run.pid, signal.SIGKILL)
                faults.append("it hangs" if run.returncode is None else "a process is left")
            said = run.stderr.read().decode()
        names = os.listdir(out)
        faults += [f"{name} is partial" for name in names if not is_whole(Path(out, name))]
    was_done = len(names) == PAGES and run.returncode in (0, 128 - code)
    if run.returncode != code and not was_done:
        faults.append(f"the exit code is {run.returncode}")
    if code == 0 and len(names) < PAGES:
        faults.append(f"only {len(names)} pages are done")
    if said not in ("", "otsu: stopped; no file is half written\n"):
        faults.append(f"it says {said!r}")
    return Trial(faults, seconds, code == 0 or not was_done)


def is_whole(path: Path) -> bool:
    with suppress(OSError), Image.open(path) as image:
        image.load()
        return path.suffix == ".tif"
    return False


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    chance, bad, late, slowest = random.Random(arguments.seed), 0, 0, 0.0
    with tempfile.TemporaryDirectory() as folder:
        draw_pages(pages := Path(folder, "pages"))
        for index in range(arguments.runs):
            way = chance.choice(list(WAYS))
            results = chance.choice([0, chance.randrange(PAGES - 8)])
            delay = chance.uniform(0, 0.03 if results else 0.3)
            faults, seconds, was_running = trial(pages, way, results, delay)
            if WAYS[way][1]:
                slowest = max(slowest, seconds)
                faults += [f"it takes {seconds:.1f} s to end"] * (seconds > PROMISED_SECONDS)
            for fault in faults:
                print(f"run {index}, {way} after {results} results: {fault}", flush=True)
            bad, late = bad + bool(faults), late + (not was_running)
    print(f"{bad} of {arguments.runs} runs went wrong; {late} were done before their signal.")
    print(f"From a signal to the end took at most {slowest:.2f} s.")
    sys.exit(bool(bad))


if __name__ == "__main__":
    main()
