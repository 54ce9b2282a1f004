"""A PDF page's scan as a page of its own, without the text and annotations around it."""

import hashlib
import math
from dataclasses import replace
from functools import cached_property

import numpy as np
from pikepdf import Matrix, Object

from otsu_cli.core.arrays import Array
from otsu_cli.core.page import Page
from otsu_cli.core.transform import Size
from otsu_cli.formats.document import ReadOptions
from otsu_cli.formats.encoded import ScanLocation
from otsu_cli.formats.guard import check_size, decoding
from otsu_cli.pdf.analyse import damage
from otsu_cli.pdf.analyse.scan import Scan, base_of
from otsu_cli.pdf.copying import Copies
from otsu_cli.pdf.geometry import PageView, is_sideways, operands, unit_turn
from otsu_cli.pdf.images import has_holes, is_stencil, masks_of
from otsu_cli.pdf.read import excerpt, render
from otsu_cli.pdf.read.raster import Raster, tidy


class ScanPixels:
    """All of the scan is read, also what the page crops away, and turned as the page is shown."""

    def __init__(self, page: Object, scan: Scan, options: ReadOptions) -> None:
        self._page, self.scan, self._options = page, scan, options
        self._images = [part.image for part in scan.parts]
        view = PageView.of(page)
        a, b, c, d, _, _ = (shown := scan.frame @ view.to_shown).shorthand
        self._turn = unit_turn(shown).inverse()
        self._order = -1 if is_sideways(shown) else 1
        down, across = (b, -c) if is_sideways(shown) else (-d, a)
        self._flips = tuple(slice(None, None, 1 if way > 0 else -1) for way in (down, across))
        inches = [math.hypot(*side) * view.unit / 72 for side in ((a, b), (c, d))]
        self.size: Size = scan.size
        if options.resolution:
            across, down = options.resolution[:: self._order]
            self.size = max(1, round(across * inches[0])), max(1, round(down * inches[1]))
        self.is_at_own_size = self.size == scan.size
        across, down = [tidy(self.size[at] / inches[at]) for at in (0, 1)][:: self._order]
        self._dpi = options.resolution or (across, down)

    @property
    def stored_bytes(self) -> int:
        images = {it.objgen: it for image in self._images for it in (image, *masks_of(image))}
        return sum(len(memoryview(image.get_raw_stream_buffer())) for image in images.values())

    def check_size(self) -> None:
        damage.check_sizes(self._images, self._options.max_pixels)
        check_size(*self.size, self._options.max_pixels)

    @cached_property
    def location(self) -> ScanLocation:
        scan = self.scan
        with decoding(self._options.max_pixels):
            key = hashlib.sha256(self._saved + b"".join(scan.place.layers)).hexdigest()
        matrix = operands((scan.frame @ scan.place.state.matrix.inverse()).shorthand)
        parts = tuple(part.place.address for part in scan.parts)
        return ScanLocation(key, parts, scan.place.address, matrix, self._turn.shorthand)

    @property
    def identity(self) -> str:
        """Equal for pages on which `read` gives the same."""
        return f"{self.location.key} {self._order} {self._flips} {self._dpi}"

    @cached_property
    def base(self) -> "ScanPixels | None":
        """The same frame without the parts that lie over others, if there are any."""
        if len(parts := base_of(self.scan.parts)) == len(self.scan.parts):
            return None
        return ScanPixels(self._page, replace(self.scan, parts=parts), self._options)

    def read(self, shape: tuple[int, ...] = ()) -> Page:
        """At its own size, or in so many rows and columns."""
        scan, options = self.scan, self._options
        width, height = shape[:: -self._order] or self.size
        raster = Raster(width, height, Matrix().scaled(width / self.size[0], height / self.size[1]))
        with decoding(options.max_pixels):
            self.check_size()
            damage.check_data(self._images, options.max_pixels)
            render.check_masks(self._images)
            if not shape and len(self._images) == 1 and not has_holes(self._images[0]):
                raster = Raster.for_image(*self.size, Matrix(), self._images[0], turned=False)
            if deep := excerpt.deep_images(scan.parts, max(part.seen.area for part in scan.parts)):
                page = render.draw_deep(excerpt.bytewise(self.excerpt(), deep), raster, options)
            else:
                with render.only_page(self._saved) as drawable:
                    page = render.draw(drawable, raster, options)
            colour = None if page.colour is None else self._as_shown(page.colour)
            return replace(page, grey=self._as_shown(page.grey), colour=colour, dpi=self._dpi)

    def _as_shown(self, pixels: Array) -> Array:
        turned = pixels.swapaxes(0, 1) if self._order < 0 else pixels
        return np.ascontiguousarray(turned[self._flips])

    @property
    def is_turned(self) -> bool:
        """Whether it is shown in another way than it is stored."""
        return self._order < 0 or any(flip.step < 0 for flip in self._flips)

    def as_stored(self, pixels: Array) -> Array:
        """A result turned back, the way that the scan lies in the file."""
        return pixels[self._flips].T if self._order < 0 else pixels[self._flips]

    @cached_property
    def _saved(self) -> bytes:
        return excerpt.saved(self.excerpt().pdf)

    def excerpt(self, copies: Copies | None = None) -> Copies:
        """A page of one unit for each pixel, which shows the parts."""
        scan, lines, spaces = self.scan, list[bytes](), list[tuple[str, Object]]()
        to_pixels = scan.frame.inverse() @ Matrix().scaled(*self.size)
        for at, part in enumerate(scan.parts):
            state = part.state
            lines.append(b"q")
            if state.clip != scan.place.state.clip and not state.clip.covers(part.box):
                clip = state.clip.under(to_pixels)
                lines.append(operands([clip.x0, clip.y0, clip.width, clip.height]) + b" re W n")
            if is_stencil(part.image) and state.fill.space is not None:
                spaces.append((f"/C{at}", state.fill.space))
                lines.append(b"/C%d cs %b scn" % (at, operands(state.fill.values)))
            # Rounded, so that a scan that pages share gives the same bytes wherever it lies.
            matrix = [round(value, 4) + 0.0 for value in (state.matrix @ to_pixels).shorthand]
            lines.append(b"%b cm /I%d Do Q" % (operands(matrix), at))
        return excerpt.of_images(self.size, b"\n".join(lines), self._images, spaces, copies)
