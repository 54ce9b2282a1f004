"""`--flatten`: a curled, folded or crumpled page gets straight lines and margins."""

import numpy as np

from otsu_cli.core.options import SWITCH, option
from otsu_cli.core.transform import Mesh, corners_of
from otsu_cli.stages.base import Phase, Stage, StagedPage

FRAME = 0.004
"""Of the input's side. An outline so near its border is where the picture ends, not the paper."""


class Flatten(Stage):
    """The result holds all of the paper's outline, or of the page if it has none."""

    phase = Phase.PLACE
    moves_pixels = True

    flatten: bool = option(False, SWITCH, "Straighten the lines of a curled or folded page.")

    def apply(self, page: StagedPage) -> list[StagedPage]:
        mesh = None if page.blank else _mesh_for(page)
        return [page.moved(mesh) if mesh else page]


def _mesh_for(page: StagedPage) -> Mesh | None:
    from otsu_cli.geometry.camera import Camera
    from otsu_cli.geometry.flattening import PIXELS, flattening_mesh, points_along
    from otsu_cli.geometry.unrolling import unrolled, without_lean
    from otsu_cli.stages.polarity import has_light_writing
    from otsu_cli.stages.view import view_of

    view, to_view = view_of(page, PIXELS)
    if page.outline is None:
        border = points_along(corners_of(to_view.size))
        is_paper = np.zeros(len(border), bool)
    else:
        outline = points_along(page.outline.clip(0, to_view.input_size))
        border = to_view.from_input(outline)
        is_paper = abs(outline / to_view.input_size - 0.5).max(axis=1) < 0.5 - FRAME
    if not (mesh := flattening_mesh(~view if has_light_writing(page) else view, border, is_paper)):
        return None
    enlargement = np.divide(page.transform.size, to_view.size)
    width, height = np.ceil(mesh.size * enlargement).astype(int).tolist()
    nodes = page.transform.from_input(to_view.to_input(mesh.nodes))
    camera = Camera.of(page.transform.input_size, page.focal_length)
    mesh = unrolled(Mesh((width, height), nodes), page.transform, camera)
    # Where the whole outline shows, its corners have told the lean, and it is already undone.
    return mesh if is_paper.all() else without_lean(mesh, page.transform, camera)
