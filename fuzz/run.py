"""Fuzz one of our own readers with atheris.

usage: python -m fuzz.run TARGET [libFuzzer's flags] [inputs to replay]

The corpus grows in out/fuzz/TARGET, and an input that fails is saved beside it.
"""

import sys
import time
from pathlib import Path

import atheris

LIMITS = ["-max_len=4096", "-rss_limit_mb=512", "-timeout=60", "-print_final_stats=1"]
CPU_SECONDS = 5  # For one input. libFuzzer's own timeout goes by the clock, so it must be lax.


def main() -> None:
    with atheris.instrument_imports(include=["otsu_cli"]):
        from fuzz.targets import TARGETS
    from fuzz.tags import with_another_tag

    program, name, *arguments = sys.argv
    check, seeds = TARGETS[name]
    corpus = Path("out/fuzz", name)
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds()):
        (corpus / f"seed-{number}").write_bytes(seed)
    if all(argument.startswith("-") for argument in arguments):
        arguments.append(str(corpus))

    def check_in_time(data: bytes) -> None:
        start = time.process_time()
        check(data)
        assert time.process_time() - start < CPU_SECONDS

    def mutate(data: bytes, longest: int, seed: int) -> bytes:
        changed = with_another_tag(data, seed) if seed % 3 else None
        return changed[:longest] if changed else atheris.Mutate(data, longest)

    flags = [*LIMITS, f"-artifact_prefix={corpus}-", *arguments]
    atheris.Setup([program, *flags], check_in_time, custom_mutator=mutate)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
