"""Writes the docs' tables from the baseline: python -m benchmarks.evaluate.tables

A table stands between the lines `<!-- figures: NAME -->` and `<!-- end -->`, where NAME is that of
a function here.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from operator import not_
from statistics import StatisticsError, fmean, median

from benchmarks.evaluate.baseline import BASELINE, ROOT, Baseline, values_of
from benchmarks.evaluate.changes import shown, totals
from benchmarks.evaluate.measures import label_of, measure_of

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MARKED = re.compile(r"^(<!-- figures: ([\w-]+) -->\n).*?^(?=<!-- end -->)", re.M | re.S)
UNSEEN_BY_AUTO = "dibco2013", "faint", "cases", "reported"
TRAINED_ON = {"faint": ("H23", "H25", "H27", "H29", "H31")}
"""The pages of those sets that `auto` did learn from."""
UNSEEN_BY_FAINT_LOST = "faint", "cases", "reported"

Rows = Iterator[Iterable[object]]
TABLES: dict[str, Callable[["Figures"], Rows]] = {}


class Figures:
    """The baseline, as the tables ask for it."""

    def __init__(self, baseline: Baseline) -> None:
        self.sets, self.noise = baseline.sets, baseline.noise

    def each(self, name: str, figure: str) -> list[float]:
        return values_of(self.sets[name], figure)

    def total(self, name: str, figure: str) -> float:
        return measure_of(figure).of_set(self.each(name, figure))

    def out_of(self, name: str, figure: str, holds: Callable[[float], object] = bool) -> str:
        values = self.each(name, figure)
        return f"{sum(bool(holds(value)) for value in values)} of {len(values)}"

    def variants(self, name: str) -> list[str]:
        """What was run, in a set that compares several things by one measure."""
        return [figure.partition(":")[2] for figure in totals(self.sets[name])]

    def having(self, figure: str) -> list[str]:
        return [name for name in self.sets if self.each(name, figure)]


def table(rows: Callable[[Figures], Rows]) -> Callable[[Figures], Rows]:
    TABLES[rows.__name__.replace("_", "-")] = rows
    return rows


@table
def methods(figures: Figures) -> Rows:
    names = figures.having("f:`otsu`")
    yield "method", "DIBCO mean", *(name.removeprefix("others/") for name in names)
    own = {f"others/{name}": f"{figures.total(name, 'f'):.1f}" for name in UNSEEN_BY_AUTO}
    yield "`auto`", "", *(own.get(name, "") for name in names)
    rows = []
    for method in figures.variants(names[0]):
        means = {name: figures.total(name, f"f:{method}") for name in names}
        rows.append([method, fmean(means[n] for n in names if "dibco" in n), *means.values()])
    for method, *means in sorted(rows, key=lambda row: -row[1]):
        yield method, *(f"{mean:.1f}" for mean in means)


@table
def truths(figures: Figures) -> Rows:
    yield "set", "pages", "F", "worst page", "ink lost", "marks lost"
    for name in UNSEEN_BY_AUTO:
        seen = TRAINED_ON.get(name, ())
        unseen = {page: r for page, r in figures.sets[name].items() if page not in seen}
        scores = values_of(unseen, "f")
        lost = (f"{fmean(values_of(unseen, each)):.1f}%" for each in ("ink_lost", "marks_lost"))
        yield name, len(scores), f"{fmean(scores):.1f}", f"{min(scores):.1f}", *lost


@table
def letters(figures: Figures) -> Rows:
    yield "state", "pages", "letters", "lost"
    for name, state in {
        "letters": "as they are",
        "letters-faded": "faded to 30% contrast",
        "letters-blurred": "blurred by σ 1",
        "letters-overexposed": "overexposed",
    }.items():
        counts = [count for count in figures.each(name, "letters") if count]
        yield state, len(counts), f"{sum(counts):,}", f"{figures.total(name, 'letters_lost'):.0f}"


@table
def rules(figures: Figures) -> Rows:
    yield "form", "lost", "with `--scale auto`"
    for page, record in figures.sets["rules"].items():
        shares = (record["figures"][each] for each in ("rules_lost", "rules_lost:--scale auto"))
        yield page, *(f"{share:.1f}%" for share in shares)
    yield "the faxed forms", "", f"{figures.total('forms', 'rules_lost'):.1f}%"


@table
def ocr(figures: Figures) -> Rows:
    measures = {"photos": "layout_f1", "receipts": "word_f1", "typescripts": "layout_f1"}
    yield "method", *(f"{name} ({len(figures.sets[name])})" for name in measures)
    for method in figures.variants("others/receipts"):
        means = (figures.total(f"others/{n}", f"{each}:{method}") for n, each in measures.items())
        yield method, *(f"{mean:.1f}" for mean in means)
    yield "`auto`", *(f"{figures.total(name, each):.1f}" for name, each in measures.items())


@table
def reading(figures: Figures) -> Rows:
    yield "pages", "measure", "result"
    for name, options in ("forms", "-m auto --scale auto"), ("invoices", "--preset photo"):
        title = f"{len(figures.sets[name])} {name}, with `{options}`"
        yield title, "word F1", f"{figures.total(name, 'word_f1'):.1f}"
    right, amounts = (figures.total("invoices", each) for each in ("amounts_right", "amounts"))
    yield "", "amounts right", f"{right:.0f} of {amounts:.0f}"
    for name in figures.having("greys_words"):
        share = figures.total(name, "sure_words") / figures.total(name, "greys_words")
        title = f"{len(figures.sets[name])} photos of `{name}`, with `--preset book`"
        yield title, "sure words, of those in the greys", f"{share:.1%}"
        yield "", "the same on the worst page", f"{min(figures.each(name, 'weaker_half')):.0f}%"


@table
def corners(figures: Figures) -> Rows:
    yield "", "mean IoU", "worst", "photos under 0.9"
    for title, name in ("`--crop`", "corners"), ("OpenCV's contour recipe", "others/corners"):
        found, poor = figures.each(name, "iou"), figures.out_of(name, "iou", lambda iou: iou < 0.9)
        yield title, f"{fmean(found):.3f}", f"{min(found):.2f}", poor


@table
def shapes(figures: Figures) -> Rows:
    yield "pages", "measure", "result"
    for title, name, limit in ("flat A4 sheets", "a4", 5), ("folded invoices", "invoices", 8):
        within = figures.out_of(name, "shape_error", float(limit).__ge__)
        yield title, f"within {limit}% of their shape", within
        yield "", "over 20% off, without `odd-page`", figures.out_of(name, "unwarned:odd-page")
    yield "books on a copy stand", "mean IoU", f"{figures.total('stands', 'iou'):.2f}"
    yield "open books", "not cut at the gutter", figures.out_of("gutters", "miscut")
    yield "scans with nothing around them", "cropped", figures.out_of("uncropped", "cropped")


@table
def turns(figures: Figures) -> Rows:
    yield "", "turned pages put right", "upright pages turned"
    for name, title in {
        "turns": "`--rotate auto`",
        "others/turns": "Tesseract's `--psm 0`",
        "turns-dibco2013": "`--rotate auto` on DIBCO 2013's handwriting and old print",
    }.items():
        if name in figures.sets:
            right = fmean(figures.each(name, "turns_right")) / 3
            yield title, f"{right:.1%}", figures.out_of(name, "upright_turned")


@table
def curled(figures: Figures) -> Rows:
    yield "", "median bend", "worst bend", "words"
    for title, name in ("`--crop --flatten`", "curled"), ("page-dewarp", "others/curled"):
        if name in figures.sets:
            bends, words = figures.each(name, "bend"), figures.total(name, "sure_words")
            yield title, f"{median(bends):.1f}°", f"{max(bends):.1f}°", f"{words:,.0f}"


@table
def faint_lost(figures: Figures) -> Rows:
    yield "pages", "method", "missing, where over 10% is lost", "raised, where under 2% is"
    seen = [name for name in figures.having("whole:auto") if name.startswith(("dibco", "bickley"))]
    for title, names in ("unseen", UNSEEN_BY_FAINT_LOST), ("trained on", seen):
        for run in "otsu", "sauvola -k 0.2", "sauvola -k 0.5", "auto":
            unwarned, ruined, false, whole = (
                round(sum(figures.total(name, f"{measure}:{run}") for name in names))
                for measure in ("unwarned", "ruined", "false_alarms", "whole")
            )
            yield title, f"`{run}`", f"{unwarned} of {ruined}", f"{false} of {whole}"


@table
def illegible(figures: Figures) -> Rows:
    yield "pages", "can be read", "warned of"
    for figure in sorted(totals(figures.sets["illegible"]), reverse=True):
        measure, _, flaw = figure.partition(":")
        is_legible = measure == "false_alarms"
        warned = figures.out_of("illegible", figure, bool if is_legible else not_)
        yield f"spoilt: {flaw}", "yes" if is_legible else "no", warned
    for title, names in {
        "faxed forms": ["forms"],
        "everyday pages": ["letters"],
        "photos of invoices and books": ["invoices", *figures.having("greys_words")],
        "receipts and typescripts": ["receipts", "typescripts"],
        "DIBCO 2013 and very pale handwriting": ["dibco2013", "faint"],
    }.items():
        pages = [page for name in names for page in figures.sets[name].values()]
        warned = sum("illegible" in page["warnings"] for page in pages)
        yield title, "yes", f"{warned} of {len(pages)}"


@table
def noise(figures: Figures) -> Rows:
    yield "set", "figure", "a page's deviation", "limit for a page", "limit for the set"
    for name in "dibco2013", "forms", "invoices", "receipts", "typescripts", "books-yellowed":
        for figure, deviation in figures.noise.get(name, {}).items():
            if figure in ("f", "word_f1", "layout_f1", "sure_words"):
                measure, pages = measure_of(figure), len(figures.sets[name])
                limits = measure.page_limit(deviation), measure.set_limit(deviation, pages)
                yield name, label_of(figure), *(shown(round(n, 2)) for n in (deviation, *limits))


def with_tables(text: str, baseline: Baseline) -> str:
    def filled(marked: re.Match[str]) -> str:
        titles, *rows = ([*map(str, row)] for row in TABLES[marked[2]](Figures(baseline)))
        numeric = (all(re.match(r"\d|$", row[n]) for row in rows) for n in range(len(titles)))
        rule = ["---:" if is_numeric and n else "---" for n, is_numeric in enumerate(numeric)]
        lines = ("| " + " | ".join(row) + " |\n" for row in (titles, rule, *rows))
        return marked[1] + "\n" + "".join(lines).replace("|  ", "| ") + "\n"

    return MARKED.sub(filled, text)


def write_all(baseline: Baseline) -> None:
    for page in PAGES:
        try:
            text = with_tables(old := page.read_text("utf-8"), baseline)
        except (LookupError, StatisticsError) as error:
            print(f"{page.name} is unchanged: the baseline lacks figures for a table ({error}).")
            continue
        if text != old:
            page.write_text(text, "utf-8")
            print(f"Wrote the tables of {page.name}.")


if __name__ == "__main__":
    write_all(Baseline.read(BASELINE))
