"""The stream of a PDF page that is one black-and-white image, for a result that equals it."""

from pikepdf import Array, Dictionary, Name, Object, Stream, String

from otsu_cli.formats.encoded import Layer
from otsu_cli.pdf import streams
from otsu_cli.pdf.analyse.contents import Contents
from otsu_cli.pdf.geometry import PageView, is_sideways, unit_turn
from otsu_cli.pdf.images import bits_of, components_of, is_stencil, masks_of, size_of, space_of
from otsu_cli.pdf.objects import annotations, detached, listed, numbers
from otsu_cli.pdf.read.raster import Raster, true_scan

_GREYS = Name.DeviceGray, Name.CalGray, Name.ICCBased


def original_layer(page: Object, contents: Contents, raster: Raster) -> Layer | None:
    """None unless the raster shows exactly that image, pixel for pixel."""
    scan = true_scan(contents)
    if scan is None or bits_of(image := scan.image) != 1 or masks_of(image):
        return None
    shown, size = scan.state.matrix @ PageView.of(page).to_shown, size_of(image)
    has_marks = any(each.get("/Subtype") != Name.Link for each in annotations(page))
    is_clipped = scan.state.is_shaped or not scan.state.clip.covers(scan.box & contents.box)
    if (
        has_marks
        or is_clipped
        or size[:: -1 if is_sideways(shown) else 1] != (raster.width, raster.height)
    ):
        return None
    is_inverted = scan.state.fill.is_white if is_stencil(image) else _is_zero_white(image)
    if is_inverted is None or (is_inverted and is_stencil(image)):
        return None
    entries, symbols = detached(image, ["/Filter", "/DecodeParms"]), b""
    if isinstance(shared := streams.parameter(image, "/JBIG2Globals"), Stream):
        if len(streams.filters_of(image)) > 1 or not (symbols := streams.decoded(shared) or b""):
            return None
        entries = {"/Filter": streams.JBIG2}
    if is_inverted != (numbers(image.get("/Decode")) == [1, 0]):
        entries["/Decode"] = Array([1, 0])
    text, place = Dictionary(entries).unparse()[2:-2], unit_turn(shown).shorthand
    return Layer("copied", size, image.read_raw_bytes(), 1, place, None, text, symbols)


def _is_zero_white(image: Object) -> bool | None:
    """None if its two colours are not simply dark and light."""
    if space_of(image) in _GREYS and components_of(image) == 1:
        return False
    space = listed(image.get("/ColorSpace"))
    if space_of(image) != Name.Indexed or len(space) != 4 or space[1] == Name.DeviceCMYK:
        return None
    table = bytes(space[3]) if isinstance(space[3], String) else streams.decoded(space[3]) or b""
    zero, one = set(table[: len(table) // 2]), set(table[len(table) // 2 :])
    return zero == {255} if len(table) in (2, 6) and {*zero, *one} == {0, 255} else None
