"""The recorded figures of every page, and their file."""

import json
import re
import zlib
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import NotRequired, TypedDict

ROOT = Path(__file__).resolve().parents[2]
BASELINE = ROOT / "benchmarks/baseline.json"
MODELS = ROOT / "otsu_cli/models"


class PageRecord(TypedDict):
    figures: dict[str, float]
    warnings: NotRequired[list[str]]
    result: NotRequired[str]
    """The digest of its pixels, which also names its picture in the work folder."""
    error: NotRequired[str]


SetRecord = dict[str, PageRecord]


@dataclass
class Baseline:
    tesseract: str = ""
    weights: dict[str, str] = field(default_factory=dict)
    """The checksum of each file of weights, when all sets were last recorded."""
    noise: dict[str, dict[str, float]] = field(default_factory=dict)
    """For each set and figure, a page's standard deviation when its pixels change by one grey."""
    sets: dict[str, SetRecord] = field(default_factory=dict)

    @classmethod
    def read(cls, file: Path) -> "Baseline":
        return cls(**json.loads(file.read_text("utf-8"))) if file.exists() else cls()

    def write(self, file: Path) -> None:
        """A page is one line, so that a diff lists the pages that changed."""
        text = json.dumps(asdict(self), indent=1, sort_keys=True, ensure_ascii=False)
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(re.sub(r"\n {4,}|\n {3}(?=})", " ", text) + "\n", "utf-8")

    def add(self, sets: dict[str, SetRecord]) -> None:
        for name, pages in sets.items():
            self.sets[name] = self.sets.get(name, {}) | pages


def shipped_weights() -> dict[str, Path]:
    return {file.name: file for file in MODELS.iterdir() if file.suffix in (".onnx", ".npy")}


def checksums(weights: dict[str, Path]) -> dict[str, str]:
    return {name: f"{zlib.crc32(file.read_bytes()):08x}" for name, file in weights.items()}


def values_of(pages: SetRecord, figure: str) -> list[float]:
    return [page["figures"][figure] for page in pages.values() if figure in page["figures"]]
