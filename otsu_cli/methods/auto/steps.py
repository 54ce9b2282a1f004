"""The steps of `auto`, in order."""

from otsu_cli.arrays import BoolArray, ByteArray
from otsu_cli.methods.auto import paper, strokes
from otsu_cli.methods.auto.edges import find_edges
from otsu_cli.methods.auto.polarity import has_light_ink
from otsu_cli.methods.auto.solids import fill_solids

Measured = dict[str, float | int | bool | str]


def binarize(grey: ByteArray, offset: float) -> tuple[BoolArray, Measured]:
    """The page's white pixels, and what was measured on the way."""
    offset = min(max(offset, -255), 255)
    light_ink = has_light_ink(grey)
    if light_ink:
        grey = ~grey
    flat = paper.flatten_to_scale(grey)
    edges = find_edges(flat)
    ink = strokes.cut_strokes(flat, edges.where, offset, grey.shape)
    fill_solids(ink, grey, flat, offset, margins=light_ink)
    return ink if light_ink else ~ink, {
        "polarity": "light" if light_ink else "dark",
        "stroke_width": round(flat.stroke_width * flat.reduction, 1),
        "edge_width": round(flat.edge_width * flat.reduction, 1),
        "reduction": flat.reduction,
        "noise": round(edges.noise, 1),
        "edge_threshold": round(edges.threshold, 1),
    }
