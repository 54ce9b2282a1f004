"""`--despeckle`: small black specks are taken out of the result."""

from otsu_cli.core.arrays import ByteArray
from otsu_cli.imaging.regions import small_regions


def despeckle(classes: ByteArray, most_pixels: int) -> None:
    """Move black 8-connected specks to the next class, which is white where there are two."""
    classes[small_regions(classes == 0, most_pixels)] = 1
