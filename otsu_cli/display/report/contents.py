"""What the report's script is told of the run and of each page."""

import json
import os
import re
import shlex
import subprocess
import sys
import tomllib
from collections import Counter
from typing import Any

from otsu_cli.batch.config import Config, path_parts
from otsu_cli.batch.record import Record
from otsu_cli.display.advice import message_for
from otsu_cli.display.text import printable
from otsu_cli.methods.catalogue import PURPOSES

NO_DOCUMENT_METHODS = "fixed", "multi-otsu"
"""One needs an option, and the other's result fits no PDF."""


def entry_of(record: Record) -> dict[str, Any]:
    """Its record, its warnings in words, and the settings that corrections start from."""
    settings, shown = record.settings, record.as_json()
    assert settings
    keys = "page", "part", "output_page", "status", "method", "corners", "rotation", "reason"
    return {key: shown[key] for key in keys} | {
        "input": record.input,
        "name": printable(shown["input"]),
        "output": record.output and printable(shown["output"]),
        "error": record.error and printable(record.error),
        "warnings": {code: message_for(code, settings, record.facts) for code in record.warnings},
        "hasOtherPages": record.one_of_many,
        "sharesOutput": record.shares_output,
        "isAtFault": bool(record.error) and (record.one_of_many or not record.told),
        "maySplit": settings.may_split,
        "canMove": not settings.scans_only,
        "tones": settings.tones,
        "fittingTones": _fitting_tones(record.output or "", settings.tones),
        "offset": settings.offset,
        "erase": getattr(settings, "erase", None) or [],
        "drop": record.is_dropped_by_settings,
    }


def run_of(path: str, names: list[str], config: Config | None) -> dict[str, Any]:
    """What is needed to save the settings file, and to run again with it."""
    saved = config.path if config else os.path.splitext(path)[0] + ".toml"
    arguments = ["otsu", *sys.argv[1:]]
    end = arguments.index("--") if "--" in arguments else len(arguments)
    added = ["--resume"] * ("--resume" not in arguments) + ["--config", saved] * (not config)
    join = subprocess.list2cmdline if os.name == "nt" else shlex.join
    methods = PURPOSES.items()
    return {
        "title": printable(os.path.splitext(os.path.basename(path))[0]),
        "config": _extendable(config.text) if config else "",
        "configName": printable(os.path.basename(saved)),
        "configPath": printable(saved),
        "command": printable(join([*arguments[:end], *added, *arguments[end:]])),
        "matches": _shortest_ends(names),
        "methods": {
            use: [it for it in own if it not in NO_DOCUMENT_METHODS] for use, own in methods
        },
    }


def _fitting_tones(output: str, tones: str) -> list[str]:
    """Those that the page's file can hold."""
    shades, suffix = ["gray", "color", "original"], os.path.splitext(output)[1].lower()
    is_jpeg = tones != "bw" and suffix.startswith(".j")
    return ["bw"] * (not is_jpeg) + shades * (suffix != ".pbm")


def _shortest_ends(names: list[str]) -> list[tuple[str, str]]:
    """For each input, the `input` of a `[[page]]` that matches no other."""
    paths = [tuple(path_parts(os.path.abspath(name))) for name in names]
    counts = Counter(path[start:] for path in paths for start in range(len(path)))
    ends = (
        next((path[at:] for at in reversed(range(len(path))) if counts[path[at:]] == 1), path)
        for path in paths
    )
    # TOML cannot hold the bytes of a name that is not UTF-8.
    spelt = (re.sub("[\udc80-\udcff]", "?", "/".join(end)) for end in ends)
    return list(zip(names, spelt, strict=True))


def _extendable(text: str) -> str:
    """The settings file, in a form that a `[[page]]` can follow. `page = [...]` is none."""
    try:
        tomllib.loads(f"{text}\n[[page]]")
    except tomllib.TOMLDecodeError:
        top = tomllib.loads(text)
        pages = top.pop("page")
        return "\n[[page]]\n".join(
            "".join(
                f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in it.items()
            )
            for it in (top, *pages)
        )
    return text
