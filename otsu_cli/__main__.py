"""The entry point of `otsu` and `python -m otsu_cli`."""

import gc
import os
import sys

from otsu_cli.core.stopping import on_signals


def main() -> None:
    """Run the command line and exit with its code."""
    # We spread the work ourselves; OpenBLAS's idle threads cost start-up time and address space.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("OPENCV_FOR_THREADS_NUM", "1")
    # While modules load there is nothing to clean up, and a traceback would help nobody.
    on_signals(lambda number, _: os._exit(128 + number))
    # Modules live until the end, so the garbage collector need not scan them now or at exit.
    gc.disable()
    from otsu_cli.cli.process import run

    gc.freeze()
    gc.set_threshold(50_000)  # Or it would scan a long list of inputs again and again.
    gc.enable()
    sys.exit(run(sys.argv[1:]))


if __name__ == "__main__":
    main()
