"""Give a PDF of new pictures the bookmarks, links, labels and description of its inputs."""

from collections.abc import Sequence
from functools import partial

from pikepdf import Array, Matrix, Name, Object, Pdf

from otsu_cli.formats.pdf.bookmarks import Bookmark, read_bookmarks, write_bookmarks
from otsu_cli.formats.pdf.description import read_description, write_description
from otsu_cli.formats.pdf.labels import Label, read_labels, write_labels
from otsu_cli.formats.pdf.leaves import Leaf, Origin
from otsu_cli.formats.pdf.links import Landing, Targets, moved_lead, moved_links
from otsu_cli.formats.pdf.sheet import Box, Sheet


def carry(origins: Sequence[Origin], result: Pdf) -> bool:
    """Whether there was anything to carry. The description is the first that an input has."""
    pages = iter([page.obj for page in result.pages])
    bookmarks, labels, description = list[Bookmark](), list[Label | None](), dict[str, str]()
    has_links = False
    for origin in origins:
        new = [next(pages) for _ in origin.leaves]
        if origin.source is None:
            labels += [None] * len(new)
            continue
        with origin.opened() as pdf, origin.blamed():
            old = [pdf.pages[number - 1].obj for number in origin.numbers]
            targets, landings = Targets(pdf), {}
            for before, after, leaf in zip(old, new, origin.leaves, strict=True):
                landings[before.objgen] = Landing(after, _movement(before, leaf))
            for before, after in zip(old, new, strict=True):
                if links := moved_links(before, targets, landings):
                    after.Annots, has_links = Array(map(result.make_indirect, links)), True
            own = read_bookmarks(pdf, partial(moved_lead, targets=targets, landings=landings))
            if own and pdf.Root.get("/PageMode") == Name.UseOutlines:
                result.Root.PageMode = Name.UseOutlines
            bookmarks += own
            labels += read_labels(pdf, origin.numbers)
            description = description or read_description(pdf)
    write_bookmarks(result, bookmarks)
    write_labels(result, labels)
    write_description(result, description)
    return bool(has_links or bookmarks or any(labels) or description)


def _movement(page: Object, leaf: Leaf) -> Matrix:
    """The page as shown is turned, and the picture is the box around it."""
    sheet = Sheet.of(page)
    turned = sheet.to_shown @ Matrix().scaled(1, -1) @ Matrix().rotated(-leaf.skew)
    around: Box = sheet.box.under(turned)
    width, height, left, bottom = leaf.place
    return turned @ around.matrix.inverse() @ Matrix(width, 0, 0, height, left, bottom)
