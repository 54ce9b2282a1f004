"""Page labels, such as "iv" or "Annex B"."""

from bisect import bisect
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from pikepdf import Array, Dictionary, Name, Pdf, as_int

from otsu_cli.pdf.objects import entry, text_of, tree_items

_STYLES = "/D", "/R", "/r", "/A", "/a"


class Label(NamedTuple):
    style: str | None
    prefix: str
    number: int


def read_labels(pdf: Pdf, numbers: Iterable[int]) -> list[Label | None]:
    """Those of some pages, counted from 1; None for a page that has none."""
    pairs = tree_items(pdf.Root.get("/PageLabels"), "/Nums")
    ranges = {as_int(start, -1): rule for start, rule in pairs if isinstance(rule, Dictionary)}
    starts, labels = sorted(ranges.keys() - {-1}), list[Label | None]()
    for number in numbers:
        if not (at := bisect(starts, number - 1)):
            labels.append(None)
            continue
        rule = ranges[start := starts[at - 1]]
        style = next((each for each in _STYLES if entry(rule, "/S") == each), None)
        first = max(1, rule.get_int("/St", 1))
        labels.append(Label(style, text_of(rule.get("/P")), first + number - 1 - start))
    return labels


def write_labels(pdf: Pdf, labels: Sequence[Label | None]) -> None:
    """One for each page. Among pages that have one, a page without gets its place in the file."""
    if not any(labels):
        if "/PageLabels" in pdf.Root:
            del pdf.Root.PageLabels
        return
    ranges, expected = list[object](), None
    for index, given in enumerate(labels):
        style, prefix, number = label = given or Label("/D", "", index + 1)
        if label != expected:
            rule = {"/S": style and Name(style), "/P": prefix, "/St": number > 1 and number}
            ranges.extend([index, Dictionary({key: rule[key] for key in rule if rule[key]})])
        expected = label._replace(number=number + 1)
    pdf.Root.PageLabels = Dictionary(Nums=Array(ranges))
