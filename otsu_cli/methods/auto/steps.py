"""The steps of `auto`, in order."""

import numpy as np

from otsu_cli.core.arrays import BoolArray, ByteArray
from otsu_cli.imaging import filters, resize
from otsu_cli.imaging.polarity import LIGHTEST_GROUND, has_light_ink
from otsu_cli.methods.auto import adjust, pictures, shape
from otsu_cli.methods.auto.cut import cut_ink
from otsu_cli.methods.auto.inputs import Inputs
from otsu_cli.methods.auto.lines import settle_lines
from otsu_cli.methods.auto.network import EVEN, score_page
from otsu_cli.methods.auto.overview import Overview, stretched
from otsu_cli.methods.auto.panels import settle_panels
from otsu_cli.methods.auto.strokes import as_seen, noise_of
from otsu_cli.methods.auto.words import whole_words
from otsu_cli.methods.base import Outcome

LEAST_CHANNEL = 0.45
"""Of the strongest. A page whose weakest channel has less nearly all over is seen in greys."""


def binarize(
    grey: ByteArray,
    colour: ByteArray | None,
    offset: float = 0,
    faint: str | None = None,
    scale: float = 1,
    light_ink: bool | None = None,
) -> Outcome:
    """Binarize a page of 8-bit greys, with its RGB if it has any, that was enlarged by `scale`."""
    if colour is not None and _has_one_hue(colour):
        colour = None
    overview = Overview(grey, colour)
    light_ink = has_light_ink(grey) if light_ink is None else light_ink
    if light_ink := light_ink and not _is_dark_with_pictures(overview):
        grey = ~grey
        overview = Overview(grey, colour := None if colour is None else ~colour)
    strokes, seen, factors = as_seen(grey, scale)
    if colour is not None:
        cells = [-(-side // 2) for side in seen.shape]
        colour = stretched(resize.shrink(colour, int(2 * min(factors))), cells)
    near = score_page(inputs := Inputs.of(seen, colour, strokes.window))
    strokes = strokes._replace(width=strokes.width * scale, edge_width=strokes.edge_width * scale)

    score = whole_words(near, inputs, overview.desk(near) & (not light_ink))
    pale_rules = settle_lines(score, near.line, inputs)
    if not light_ink:
        score *= resize.repeat(~overview.black_margin(inputs), 2, score.shape)
    if faint == "drop":
        adjust.drop_faint(score, inputs)
    panels = settle_panels(score, near, overview, inputs, margins=light_ink)
    found = pictures.find_pictures(overview, near, inputs, panels.area)
    del near

    ink = cut_ink(score, inputs, grey, factors)
    if scale > 1:
        writing = ((score >= EVEN) & ~pale_rules) ^ panels.area
        shape.redraw(ink, panels.grey, writing, panels.area, factors)
    del inputs, seen, panels, score
    if faint == "keep":
        adjust.keep_faint(ink, grey, strokes)
    if offset:
        ink = adjust.move_outlines(ink, grey, offset, strokes)

    measured = {
        "polarity": "light" if light_ink else "dark",
        "stroke_width": round(strokes.width, 1),
        "edge_width": round(strokes.edge_width, 1),
        "reduction": strokes.reduction,
        "noise": noise_of(grey),
        "edge_threshold": _gentlest_edge(ink, grey),
    }
    notes = {name.replace("_", " "): str(value) for name, value in measured.items()}
    white = ink if light_ink else np.logical_not(ink, out=ink)
    found = None if found is None else stretched(found, grey.shape)
    return Outcome(white, measured=measured, notes=notes, pictures=found)


def _has_one_hue(colour: ByteArray) -> bool:
    """In light of one colour, paper looks like a printed panel, and its creases like inks."""
    some = resize.sample(colour, 1 << 12) + 1.0
    return bool(np.percentile(some.min(axis=2) / some.max(axis=2), 85) < LEAST_CHANNEL)


def _is_dark_with_pictures(overview: Overview) -> bool:
    """Dark photographs do not make a page a negative, however much of it they take."""
    rest = overview.grey[~pictures.rectangles_of(overview)]
    return bool(0 < rest.size < overview.grey.size and np.median(rest) > LIGHTEST_GROUND)


def _gentlest_edge(ink: BoolArray, grey: ByteArray) -> float:
    """The slope, in greys over two pixels, that nine in ten of the result's edges exceed."""
    rim = resize.few(filters.outline(ink))
    return (
        float(np.percentile(np.ptp(filters.cross(grey, rim, 1), axis=0), 10)) if rim.size else 0.0
    )
