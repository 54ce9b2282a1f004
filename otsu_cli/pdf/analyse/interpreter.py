"""Follow a page's instructions. pdfium does not tell of masks, hidden layers or damage."""

from collections.abc import Sequence

from pikepdf import ContentStreamInlineImage, Matrix, Name, Object, Pdf, Stream

from otsu_cli.core.errors import InputError
from otsu_cli.formats.encoded import Address
from otsu_cli.pdf.analyse.contents import SPECK, Contents, DrawnImage, Place
from otsu_cli.pdf.analyse.damage import BAD_CONTENT, BAD_IMAGE
from otsu_cli.pdf.analyse.graphics import Graphics, Mark, State
from otsu_cli.pdf.analyse.instructions import Resources, as_stream, data_of, parse
from otsu_cli.pdf.analyse.optional_content import OptionalContent
from otsu_cli.pdf.geometry import UNIT_SQUARE, Box, PageView
from otsu_cli.pdf.objects import DEEPEST, Id, annotations, entry, matrix_of

_MOST_OPENINGS = 32


def contents_of(pdf: Pdf, page: Object) -> Contents:
    """What a page draws; an InputError if its content is damaged."""
    box = PageView.of(page).box
    if not box.area:
        raise InputError("the page has no pixels")
    pdf.get_warnings()
    if not (data := data_of(page)) and page.get("/Contents") is None and pdf.get_warnings():
        raise InputError(BAD_CONTENT)
    walk = _Interpreter(pdf, Contents(box))
    walk.follow(data, Graphics(State(Matrix(), box), Resources.of(page)), ())
    if walk.has_nonsense and not walk.contents.drawn:
        raise InputError(BAD_CONTENT)
    for annotation in annotations(page):
        walk.look_into(entry(annotation, "/AP", "/N"))
    return walk.contents


class _Interpreter:
    def __init__(self, pdf: Pdf, contents: Contents) -> None:
        self._pdf, self._layers = pdf, OptionalContent(pdf)
        self.contents = contents
        self.has_nonsense = False
        self._within: list[Object | None] = []
        """For each open piece of marked content, and each form, its layer if it has one."""
        self._forms: list[Id] = []
        self._openings: list[Place] = []
        self._drawings: set[Id] = set()
        """Forms that have proved to hold only shapes; a map may use one a million times."""
        self._looked_into: set[Id] = set()

    def follow(self, data: bytes, graphics: Graphics, outer: Address) -> None:
        instructions, is_whole = parse(data)
        depth, skipped = len(self._within), None if is_whole else Mark("shape", graphics.state)
        self.contents.is_whole &= is_whole
        self._add(skipped)
        for index, instruction in enumerate(instructions):
            if isinstance(instruction, ContentStreamInlineImage):
                image = as_stream(self._pdf, instruction, graphics.resources)
                self._draw(image, graphics, (*outer, index))
                continue
            operator, operands = instruction.operator.unparse(), list(instruction.operands)
            if operator == b"Do":
                thing = graphics.resources.get("/XObject", operands[-1] if operands else None)
                self.contents.names.update(each for each in operands if isinstance(each, Name))
                self._draw(thing, graphics, (*outer, index))
            elif operator in (b"BMC", b"BDC"):
                self._within.append(_layer_of(operands, graphics.resources))
            elif operator == b"EMC":
                del self._within[max(depth, len(self._within) - 1) :]
            else:
                if operator == b"q":
                    self._open(self._place((*outer, index), graphics.state))
                self._add(graphics.do(operator, operands))
        self._add(skipped)
        del self._within[depth:]
        self.has_nonsense |= graphics.has_nonsense
        self.contents.has_text |= graphics.has_text
        for form in graphics.indirect:
            self.look_into(form)

    def look_into(self, form: Object | None) -> None:
        """Note the images of a pattern, a soft mask or an annotation's look."""
        pending = [form]
        while pending:
            each = pending.pop()
            if isinstance(each, Stream) and each.objgen not in self._looked_into:
                self._looked_into.add(each.objgen)
                if each.get("/Subtype") == "/Image":
                    self.contents.indirect.append(each)
                elif (names := entry(each, "/Resources", "/XObject")) is not None:
                    pending += names.as_dict({}).values()

    def _place(self, address: Address, state: State) -> Place:
        layers = tuple(layer.unparse() for layer in self._within if layer is not None)
        return Place(address, state, layers)

    def _open(self, place: Place) -> None:
        self._openings = [*self._openings[-_MOST_OPENINGS:], place]

    def _add(self, item: DrawnImage | Mark | None) -> bool:
        """Whether it is seen."""
        if item is None:
            return False
        if not all(map(self._layers.shows, self._within)):
            self.contents.has_hidden = True
            return False
        self.contents.drawn.append(item)
        self._openings = []
        return True

    def _draw(self, thing: Object | None, graphics: Graphics, address: Address) -> None:
        state = graphics.state
        seen = UNIT_SQUARE.under(state.matrix) & state.clip
        if not isinstance(thing, Stream):
            if seen.area > SPECK * self.contents.box.area:  # Room was made for an image.
                raise InputError(BAD_IMAGE)
            self.has_nonsense = True
            return
        self._open(self._place(address, state))
        self._within.append(thing.get("/OC"))
        if thing.get("/Subtype") == "/Image":
            drawn = DrawnImage(thing, self._place(address, state), tuple(self._openings))
            if not (seen.area and state.matrix_has_area and self._add(drawn)):
                self.contents.unseen.append(thing)
        elif thing.objgen in self._drawings:
            self._add(Mark("shape", state))
        elif thing.objgen not in self._forms and len(self._forms) < DEEPEST:
            self._enter(thing, graphics, address)
        self._within.pop()

    def _enter(self, form: Object, outer: Graphics, address: Address) -> None:
        state = outer.state._replace(matrix=matrix_of(form.get("/Matrix")) @ outer.state.matrix)
        if bounds := Box.of(form.get("/BBox")):
            state = state._replace(clip=state.clip & bounds.under(state.matrix))
        if form.get("/Group") is not None:
            state = state.in_group()
        drawn = self.contents.drawn
        before, unseen = len(drawn), len(self.contents.unseen)
        self._forms.append(form.objgen)
        self.follow(data_of(form), Graphics(state, outer.resources.within(form)), address)
        self._forms.pop()
        kinds = {each.kind if isinstance(each, Mark) else "image" for each in drawn[before:]}
        if "shape" in kinds and kinds <= {"shape", "white"} and unseen == len(self.contents.unseen):
            self._drawings.add(form.objgen)


def _layer_of(operands: Sequence[Object], resources: Resources) -> Object | None:
    is_layer = len(operands) == 2 and operands[0] == "/OC"
    return resources.get("/Properties", operands[1]) if is_layer else None
