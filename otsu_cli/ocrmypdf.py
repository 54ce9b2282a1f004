"""A plug-in for OCRmyPDF: `ocrmypdf --plugin otsu_cli.ocrmypdf in.pdf out.pdf`.

Tesseract gets each page in black and white. The document's own pictures stay as they are.
"""

from argparse import ArgumentParser
from collections.abc import Generator
from typing import Any

from ocrmypdf import hookimpl
from ocrmypdf.exceptions import BadArgsError, InputFileError
from PIL import Image

from otsu_cli.api import binarize
from otsu_cli.core.errors import OtsuError, UsageError
from otsu_cli.stages.settings import Settings

DEFAULT_METHOD = "auto"


@hookimpl
def add_options(parser: ArgumentParser) -> None:
    parser.add_argument_group("otsu", "Binarize the pages that OCR sees").add_argument(
        "--otsu-method",
        default=DEFAULT_METHOD,
        metavar="NAME",
        help=f"One of those that `otsu methods` lists (default: {DEFAULT_METHOD})",
    )


@hookimpl
def check_options(options: Any) -> None:
    try:
        Settings(_method_of(options))
    except UsageError as error:
        raise BadArgsError(f"--otsu-method: {error}") from error


# A wrapper, as only one plug-in's image is used, and OCRmyPDF's own reduces pages that are huge.
@hookimpl(wrapper=True)
def filter_ocr_image(
    page: Any, image: Image.Image
) -> Generator[None, Image.Image | None, Image.Image]:
    image = (yield) or image
    if image.mode == "1":
        return image
    try:
        result = binarize(image, _method_of(page.options)).to_pil()
    except OtsuError as error:
        raise InputFileError(f"otsu: page {page.pageno + 1}: {error}") from error
    result.info["dpi"] = image.info["dpi"]
    return result


def _method_of(options: Any) -> str:
    """`ocrmypdf.ocr` sets only the options that it was given."""
    return getattr(options, "otsu_method", None) or DEFAULT_METHOD
