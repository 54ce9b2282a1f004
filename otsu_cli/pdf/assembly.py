"""Write a PDF that is made from PDFs, or whose pages may have layers.

The new pages go into a temporary file first, as they would into any PDF of ours. Then that is
given the inputs' bookmarks and links, or the inputs are given its images.
"""

import shutil
import tempfile
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import groupby
from typing import Any, BinaryIO

from otsu_cli.core.errors import InputError, OutputError
from otsu_cli.formats.encoded import EncodedPage, PdfInput
from otsu_cli.pdf.edit.replace_scans import replace_scans
from otsu_cli.pdf.inputs import Section
from otsu_cli.pdf.navigation.copy import copy_navigation
from otsu_cli.pdf.navigation.description import write_title
from otsu_cli.pdf.objects import open_pdf
from otsu_cli.pdf.write.checksum import save_with_checksum
from otsu_cli.pdf.write.pages import write
from otsu_cli.pdf.write.pdfa import make_pdfa


def assemble(
    stream: BinaryIO,
    pages: Iterable[EncodedPage],
    pdfs: Mapping[int, PdfInput],
    settings: Mapping[str, Any],
) -> None:
    """Write without seeking. Nothing is written before the last page has come."""
    written: list[EncodedPage] = []
    title, is_pdfa = settings.get("title"), "pdfa" in settings
    is_plain = not (title or is_pdfa)

    def noted(page: EncodedPage) -> EncodedPage:
        nonlocal is_plain
        is_plain &= page.is_plain
        written.append(replace(page, layers=(), text=b"", facts={}, stamp=b""))
        return page

    with tempfile.TemporaryFile() as spool:
        write(spool, map(noted, pages))
        spool.seek(0)
        try:
            with open_pdf(spool) as new:
                pairs = zip(written, [page.obj for page in new.pages], strict=True)
                runs = groupby(pairs, key=lambda pair: pair[0].input)
                sections = [Section(pdfs.get(input), list(run)) for input, run in runs]
                if "scans_only" in settings:
                    used = {page.input for page in written}
                    emptied = [input for at, input in pdfs.items() if at not in used]
                    replace_scans(sections, emptied, new, stream, title)
                elif copy_navigation(sections, new) or not is_plain:
                    if title:
                        write_title(new, title)
                    if is_pdfa:
                        make_pdfa(new)
                    has_units = any(page.user_unit > 1 for page in written)
                    save_with_checksum(new, stream, "1.6" if has_units else "")
                else:
                    spool.seek(0)
                    shutil.copyfileobj(spool, stream)
        except InputError as error:
            raise OutputError(str(error)) from error
