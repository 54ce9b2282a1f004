"""The steps of `auto`, in order."""

import numpy as np

from otsu_cli.core.arrays import BoolArray, ByteArray
from otsu_cli.imaging import filters, resize
from otsu_cli.imaging.polarity import LIGHTEST_GROUND, has_light_ink
from otsu_cli.methods.auto import adjust, pictures
from otsu_cli.methods.auto.context import scores_in_context
from otsu_cli.methods.auto.cut import cut_ink
from otsu_cli.methods.auto.inputs import Inputs
from otsu_cli.methods.auto.lines import settle_lines
from otsu_cli.methods.auto.network import score_page
from otsu_cli.methods.auto.strokes import Strokes, measure_strokes, noise_of
from otsu_cli.methods.auto.wide import settle_wide_shapes
from otsu_cli.methods.base import Outcome


def binarize(
    grey: ByteArray, colour: ByteArray | None, offset: float = 0, faint: str | None = None
) -> Outcome:
    """Binarize a page of 8-bit greys, with its RGB if it has any."""
    overview = pictures.Overview(grey, colour)
    light_ink = _has_light_ink(grey, overview)
    if light_ink:
        grey = ~grey
    strokes = measure_strokes(grey)
    inputs = _inputs(grey, colour, strokes, light_ink)
    scores = score_page(inputs)
    found = pictures.find_pictures(overview, scores, inputs, grey.shape)

    ink = cut_ink(scores_in_context(scores, inputs), inputs, grey, strokes.reduction)
    settle_lines(ink, grey, scores.line, inputs, 2 * strokes.reduction)
    if faint == "drop":
        adjust.drop_faint(ink, inputs, strokes.reduction)
    settle_wide_shapes(ink, grey, scores.light, inputs, strokes, margins=light_ink)
    del scores, inputs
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
    return Outcome(white, measured=measured, notes=notes, pictures=found)


def _has_light_ink(grey: ByteArray, overview: pictures.Overview) -> bool:
    """Dark photographs do not count, however much of the page they take."""
    if not has_light_ink(grey):
        return False
    rest = overview.grey[~overview.rectangles]
    return not (overview.rectangles.any() and rest.size and np.median(rest) > LIGHTEST_GROUND)


def _inputs(grey: ByteArray, colour: ByteArray | None, strokes: Strokes, light_ink: bool) -> Inputs:
    if colour is not None:
        colour = resize.shrink(colour, 2 * strokes.reduction)
        colour = ~colour if light_ink else colour
    return Inputs.of(resize.shrink(grey, strokes.reduction), colour, strokes.window)


def _gentlest_edge(ink: BoolArray, grey: ByteArray) -> float:
    """The slope, in greys over two pixels, that nine in ten of the result's edges exceed."""
    rim = resize.few(filters.outline(ink))
    return (
        float(np.percentile(np.ptp(filters.cross(grey, rim, 1), axis=0), 10)) if rim.size else 0.0
    )
