"""Outputs as released versions wrote them. These files are never made anew, only added to."""

import shutil
from pathlib import Path

import pytest

from tests.support import Run

STORED = Path(__file__).parent / "stamped"


@pytest.mark.parametrize("stored", sorted(STORED.glob("version-*")), ids=lambda path: path.name)
def test_resume_reads_every_stamp_version(stored, here):
    output = shutil.copy(stored, here)
    [skipped] = Run(STORED / "page.pgm", "-o", output, "--resume", "--json").records
    [redone] = Run(STORED / "page.pgm", "-o", output, "--json").records
    assert skipped == redone | {"status": "skipped"}


@pytest.mark.parametrize("stored", sorted(STORED.glob("document-*")), ids=lambda path: path.name)
def test_resume_reads_every_kind_of_sealed_pdf(stored, here):
    way = ["--scans-only"] if "scans-only" in stored.name else []
    run = Run(STORED / "document.pdf", "-o", shutil.copy(stored, here), "--resume", "--json", *way)
    assert run.column("status") == ["skipped"]
