"""The steps of `auto`, in order."""

import numpy as np

from otsu_cli.core.arrays import BoolArray, ByteArray
from otsu_cli.imaging import filters, resize
from otsu_cli.imaging.polarity import has_light_ink
from otsu_cli.methods.auto import adjust, pictures
from otsu_cli.methods.auto.cut import cut_ink
from otsu_cli.methods.auto.inputs import Inputs
from otsu_cli.methods.auto.scale import Scale, measure_scale, noise_of
from otsu_cli.methods.auto.scores import score_page
from otsu_cli.methods.auto.wide import settle_wide_shapes
from otsu_cli.methods.base import Outcome


def binarize(
    grey: ByteArray, colour: ByteArray | None, offset: float = 0, faint: str | None = None
) -> Outcome:
    """Binarize a page of 8-bit greys, with its RGB if it has any."""
    far = pictures.far_view(grey, colour)
    light_ink = has_light_ink(grey)
    if light_ink:
        grey = ~grey
    scale = measure_scale(grey)
    inputs = _inputs(grey, colour, scale, light_ink)
    scores = score_page(inputs)
    found = pictures.find_pictures(far, scores, grey.shape)

    ink = cut_ink(scores.ink, inputs, grey, scale.reduction)
    if faint == "drop":
        adjust.drop_faint(ink, inputs, scale.reduction)
    settle_wide_shapes(ink, grey, scores.light, inputs, scale, margins=light_ink)
    del scores, inputs
    if faint == "keep":
        adjust.keep_faint(ink, grey, scale)
    if offset:
        ink = adjust.move_outlines(ink, grey, offset, max(2, round(scale.edge_width)))

    measured = {
        "polarity": "light" if light_ink else "dark",
        "stroke_width": round(scale.stroke_width, 1),
        "edge_width": round(scale.edge_width, 1),
        "reduction": scale.reduction,
        "noise": noise_of(grey),
        "edge_threshold": _gentlest_edge(ink, grey),
    }
    notes = {name.replace("_", " "): str(value) for name, value in measured.items()}
    white = ink if light_ink else np.logical_not(ink, out=ink)
    return Outcome(white, measured=measured, notes=notes, pictures=found)


def _inputs(grey: ByteArray, colour: ByteArray | None, scale: Scale, light_ink: bool) -> Inputs:
    if colour is not None:
        colour = resize.shrink(colour, 2 * scale.reduction)
        colour = ~colour if light_ink else colour
    return Inputs.of(resize.shrink(grey, scale.reduction), colour, scale.window)


def _gentlest_edge(ink: BoolArray, grey: ByteArray) -> float:
    """The slope, in greys over two pixels, that nine in ten of the result's edges exceed."""
    rim = resize.few(filters.outline(ink))
    return (
        float(np.percentile(np.ptp(filters.cross(grey, rim, 1), axis=0), 10)) if rim.size else 0.0
    )
