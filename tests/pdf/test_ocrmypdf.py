"""The plug-in, in the real OCRmyPDF with Tesseract."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pikepdf
import pytest
from numpy.testing import assert_array_equal
from PIL import Image

from otsu_cli import binarize
from tests.formats.making import add_page, pdf_image
from tests.pdf.documents import needs, output_of, store
from tests.support import environment, ink, noise, to_bytes

pytest.importorskip("ocrmypdf", reason="ocrmypdf is not installed; see the extra `ocr`")
pytestmark = [needs("tesseract", "pdftotext"), pytest.mark.usefixtures("here")]

SHAPE = 150, 600
SHADED = np.linspace(1, 0.25, SHAPE[1]) * (225 - 170 * ink("copper wire and barley", SHAPE, 48, 1))
RGB = to_bytes(SHADED[..., None] * (1, 0.95, 0.8) + noise((*SHAPE, 3), 2))


def ocrmypdf(*options):
    pdf = pikepdf.new()
    add_page(pdf, "144 0 0 36 0 0 cm /Scan Do", (144, 36), {"Scan": pdf_image(pdf, RGB)})
    plain = ["--output-type", "pdf", "--optimize", "0", "--jobs", "1", "--keep-temporary-files"]
    command = [sys.executable, "-m", "ocrmypdf", "--plugin", "otsu_cli.ocrmypdf", *plain, *options]
    env = environment(TMPDIR=str(Path.cwd()), OMP_THREAD_LIMIT="1")
    return subprocess.run(
        [*command, store(pdf), "out.pdf"], env=env, capture_output=True, text=True
    )


@pytest.mark.parametrize("method", [None, "sauvola"])
def test_tesseract_gets_the_binarized_page_and_the_pdf_keeps_its_own(method):
    run = ocrmypdf(*["--otsu-method", method] if method else [])
    assert run.returncode == 0, run.stderr
    drawn, seen = (Image.open(*Path().glob(f"*/*_{step}.png")) for step in ("rasterize", "ocr"))
    assert_array_equal(seen, binarize(drawn, method or "auto").white)
    assert seen.info["dpi"] == pytest.approx((300, 300), abs=0.1)
    assert output_of("pdftotext", "out.pdf", "-").split() == ["copper", "wire", "and", "barley"]
    with pikepdf.open("out.pdf") as result:
        [image] = result.pages[0].get_images().values()
        assert image.read_bytes() == RGB.tobytes()


def test_a_wrong_method_is_refused_before_any_work():
    run = ocrmypdf("--otsu-method", "savola")
    assert (run.returncode, Path("out.pdf").exists()) == (1, False)
    assert "--otsu-method: there is no method 'savola'" in run.stderr
