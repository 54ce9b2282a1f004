"""Give a PDF of new pages the bookmarks, links, labels and description of its inputs."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial

from pikepdf import Array, Name, Pdf

from otsu_cli.pdf.inputs import Section, blaming, opened
from otsu_cli.pdf.navigation.bookmarks import Bookmark, read_bookmarks, write_bookmarks
from otsu_cli.pdf.navigation.description import read_description, write_description
from otsu_cli.pdf.navigation.labels import Label, read_labels, write_labels
from otsu_cli.pdf.navigation.links import Targets, moved_action, moved_links
from otsu_cli.pdf.navigation.moved import MovedPage
from otsu_cli.pdf.objects import Id


def copy_navigation(sections: Sequence[Section], result: Pdf) -> bool:
    """Whether there was anything to copy. The description is the first that an input has."""
    bookmarks, labels, description = list[Bookmark](), list[Label | None](), dict[str, str]()
    has_links = False
    for section in sections:
        if section.input is None:
            labels += [None] * len(section.pages)
            continue
        with opened(section.input) as pdf, blaming(section.input):
            targets, moves = Targets(pdf), defaultdict[Id, list[MovedPage]](list)
            pages = [MovedPage(targets.pages[it.number - 1], new, it) for it, new in section.pages]
            for page in pages:
                moves[page.old.objgen].append(page)
            for page in pages:
                if links := moved_links(page, targets, moves):
                    page.new.Annots, has_links = Array(map(result.make_indirect, links)), True
            own = read_bookmarks(pdf, partial(moved_action, targets=targets, moves=moves))
            if own and pdf.Root.get("/PageMode") == Name.UseOutlines:
                result.Root.PageMode = Name.UseOutlines
            bookmarks += own
            labels += read_labels(pdf, section.numbers)
            description = description or read_description(pdf)
    write_bookmarks(result, bookmarks)
    write_labels(result, labels)
    write_description(result, description)
    return bool(has_links or bookmarks or any(labels) or description)
