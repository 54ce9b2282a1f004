"""The marks of a page that stand clear of its paper and could be writing, each one measured."""

from dataclasses import dataclass, fields

import numpy as np

from otsu_cli.checks.relief import CELL, Relief
from otsu_cli.core.arrays import Array, BoolArray, FloatArray, IntArray
from otsu_cli.imaging.filters import dilate, local_mean, local_range
from otsu_cli.imaging.regions import Regions
from otsu_cli.imaging.resize import pool

LEAST_DEPTH = 8
"""In 255ths."""
LEAST_CLARITY = 3.4
MOST_SLOPE = 0.3
"""Of a mark's depth. Paper is level around a letter, and the ground in a picture is not."""
SIZES = 5, 150
"""Of a mark's shorter side, in pixels. Less is a dot, a dash or a line."""
MOST_FILL = 0.7
LEAST_WINDING = 1.1


@dataclass(frozen=True, eq=False)
class Marks:
    """An entry for each mark in every array."""

    row: FloatArray
    """Of its centre."""
    column: FloatArray
    height: IntArray
    width: IntArray
    area: IntArray
    outline: IntArray
    """Half the length of its edges, so about the length of its strokes."""
    depth: FloatArray
    clarity: FloatArray
    """Its depth over that of the paper around it."""
    sharpness: FloatArray
    """The slope of its edges over its depth."""
    squareness: FloatArray
    """1 if all its edges are parallel or at right angles, and 0 for a ring."""
    prominence: FloatArray
    """Its deepest point over that of anything nearby."""
    shown: FloatArray
    """The share of it that the result shows."""
    drowned: BoolArray
    """Whether it is dark, and lies in black."""

    @classmethod
    def of(cls, relief: Relief, top: int = 0) -> "Marks":
        """The marks of a band that begins at row `top`."""
        regions = Regions.of(relief.strokes)
        rows, columns, height, width = regions.boxes()
        cells = (rows + height // 2) // CELL, (columns + width // 2) // CELL
        floor, depths = relief.floor[cells], regions.at(relief.depth)
        depth = np.maximum(regions.mean(depths) - floor, 1)
        deepest = np.zeros(len(depth), np.uint8)
        np.maximum.at(deepest, regions.owners, depths)
        nearby = dilate(pool(relief.depth, CELL, np.maximum), 7)[cells]
        upper_edge = regions.owners[~regions.at(relief.strokes, -regions.width)]
        edge_slope, squareness = _edges(regions, relief.depth)
        marks = cls(
            row=top + rows + height / 2,
            column=columns + width / 2,
            height=height,
            width=width,
            area=regions.areas,
            outline=np.bincount(np.concatenate([regions.numbers, upper_edge])),
            depth=depth,
            clarity=depth / _roughness(relief)[cells],
            sharpness=edge_slope / depth,
            squareness=squareness,
            prominence=(deepest - floor) / np.maximum(nearby - floor, 1),
            shown=regions.mean(regions.at(relief.shown)),
            drowned=regions.mean(regions.at(relief.drowned)) > 0.5,
        )
        slope = local_range(relief.ground[CELL // 2 :: CELL, CELL // 2 :: CELL], 3)[cells]
        clear = (depth >= LEAST_DEPTH) & (marks.clarity > LEAST_CLARITY)
        shorter = np.minimum(height, width)
        sized = (shorter >= SIZES[0]) & (shorter <= SIZES[1])
        drawn = (marks.fill < MOST_FILL) & (marks.winding > LEAST_WINDING)
        return marks[clear & (slope < MOST_SLOPE * depth) & sized & drawn]

    @classmethod
    def joined(cls, bands: list["Marks"]) -> "Marks":
        """The marks of several bands."""
        names = [field.name for field in fields(cls)]
        return cls(*(np.concatenate([getattr(band, name) for band in bands]) for name in names))

    def __getitem__(self, chosen: Array | slice) -> "Marks":
        return Marks(*(values[chosen] for values in vars(self).values()))

    def __len__(self) -> int:
        return len(self.area)

    @property
    def fill(self) -> FloatArray:
        """The share of its box that it covers."""
        return self.area / (self.height * self.width)

    @property
    def winding(self) -> FloatArray:
        """Its outline over its box's: 1 for a dot, a line or a cross, and more with bays."""
        return self.outline / (self.height + self.width)


def _roughness(relief: Relief) -> FloatArray:
    """For each cell, the mean depth of the paper between the strokes around it."""
    bare = ~dilate(relief.strokes, 5)
    depths = local_mean(pool(relief.depth * bare, CELL, np.add, np.uint16), 3)
    count = local_mean(pool(bare.view(np.uint8), CELL, np.add), 3)
    return (depths + relief.floor) / (count + 1) + 0.5


def _edges(regions: Regions, depth: Array) -> tuple[FloatArray, FloatArray]:
    """Each region's slope and squareness. Steep pixels count most, so width matters little."""
    own = regions.at(depth).astype(np.float32)
    left, right, above, below = (
        regions.at(depth, step) - own for step in (-1, 1, -regions.width, regions.width)
    )
    squares = np.maximum(left**2, right**2) + np.maximum(above**2, below**2)
    slope = np.sqrt(regions.mean(squares**2) / np.maximum(regions.mean(squares), 1))
    # In the fourth power, directions at right angles agree.
    turned = np.square(np.square(right - left + 1j * (below - above)))
    agreement = np.hypot(regions.mean(turned.real), regions.mean(turned.imag))
    return slope, agreement / np.maximum(regions.mean(np.abs(turned)), 1)
