"""The graphics state of one content stream, and the shapes and text that it draws."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from pikepdf import Matrix, Name, Object, String, as_float

from otsu_cli.pdf.analyse.instructions import Resources
from otsu_cli.pdf.geometry import Box
from otsu_cli.pdf.objects import entry, listed

_DEVICE_SPACES = {b"g": Name.DeviceGray, b"rg": Name.DeviceRGB, b"k": Name.DeviceCMYK}
_SPACES_WITH_WHITE = [*_DEVICE_SPACES.values(), Name.ICCBased, Name.CalGray, Name.CalRGB]
_BUILDING = {b"m", b"l", b"c", b"v", b"y", b"re"}
_FILLING = {b"f", b"F", b"f*"}
_ENDING = _FILLING | {b"n", b"S", b"s", b"B", b"B*", b"b", b"b*"}
_SHOWING = {b"Tj", b"TJ", b"'", b'"'}
_WITHOUT_INTEREST = set(
    b"w J j M d ri i h Tc Tw Tz TL Ts T* d0 d1 CS SC SCN G RG K MP DP BX EX".split()
)
_INVISIBLE_TEXT, _CLIPPING_TEXT = (3, 7), 4


class Colour(NamedTuple):
    space: Object | None = Name.DeviceGray
    values: tuple[float, ...] = (0,)
    """Empty for a pattern."""

    @property
    def is_white(self) -> bool:
        white = 0 if len(self.values) == 4 else 1
        has_white = any(family in _SPACES_WITH_WHITE for family in listed(self.space)[:1])
        return has_white and {round(value, 2) for value in self.values} == {white}


class State(NamedTuple):
    matrix: Matrix
    clip: Box
    is_shaped: bool = False
    """Whether the clip is less than all of its box."""
    fill: Colour = Colour()
    opacity: float = 1
    blends: frozenset[str] = frozenset()
    """What else lets the page shine through."""
    text_mode: int = 0
    letter_bytes: int = 1
    """How many the font takes for each letter."""

    @property
    def is_opaque(self) -> bool:
        return self.opacity >= 1 and not self.blends

    @property
    def matrix_has_area(self) -> bool:
        return self.matrix.a * self.matrix.d != self.matrix.b * self.matrix.c

    def in_group(self) -> "State":
        """A group is blended as a whole, whatever its own content sets."""
        return self if self.is_opaque else self._replace(blends=self.blends | {"group"})


class Mark(NamedTuple):
    """Something that is drawn, and is no image."""

    kind: Literal["white", "shape", "text"]
    state: State
    letters: int = 0
    origin: tuple[float, float] = (0, 0)
    """Where the text's line starts."""


class Graphics:
    def __init__(self, state: State, resources: Resources) -> None:
        self.state, self.resources = state, resources
        self.indirect: list[Object | None] = []
        """The patterns and soft masks that were set."""
        self.has_nonsense = self.has_text = False
        self._saved: list[State] = []
        self._path: list[tuple[bytes, Sequence[Object]]] = []
        self._clips = self._text_clips = False
        self._line = Matrix()

    def do(self, operator: bytes, operands: Sequence[Object]) -> Mark | None:
        if operator in _BUILDING:
            self._path.append((operator, operands))
        elif operator in _ENDING:
            return self._end_path(operator)
        elif operator in _SHOWING:
            return self._show(operands)
        elif operator == b"sh":
            return Mark("shape", self.state)
        elif operator not in _WITHOUT_INTEREST:
            self.state = self._changed(operator, operands, _floats(operands))
        return None

    def _changed(self, operator: bytes, operands: Sequence[Object], values: list[float]) -> State:
        state, name = self.state, operands[-1] if operands else None
        match operator, values:
            case b"q", _:
                self._saved.append(state)
            case b"Q", _:
                return self._saved.pop() if self._saved else state
            case b"cm", [*_, a, b, c, d, e, f]:
                return state._replace(matrix=Matrix(a, b, c, d, e, f) @ state.matrix)
            case b"W" | b"W*", _:
                self._clips = True
            case b"g" | b"rg" | b"k", _:
                return state._replace(fill=Colour(_DEVICE_SPACES[operator], tuple(values)))
            case b"cs", _:
                space = self.resources.get("/ColorSpace", name)
                return state._replace(fill=Colour(name if space is None else space, ()))
            case b"sc" | b"scn", _:
                if isinstance(name, Name):
                    self.indirect.append(self.resources.get("/Pattern", name))
                    values = []
                return state._replace(fill=Colour(state.fill.space, tuple(values)))
            case b"gs", _:
                return self._with_settings(self.resources.get("/ExtGState", name))
            case b"Tr", [mode]:
                return state._replace(text_mode=int(mode))
            case b"Tf", [_, _]:
                kind = entry(self.resources.get("/Font", operands[0]), "/Subtype")
                return state._replace(letter_bytes=2 if kind == Name.Type0 else 1)
            case b"BT", _:
                self._line = Matrix()
            case b"ET", _:
                if self._text_clips:  # What follows is seen only inside the letters.
                    self._text_clips = False
                    return state._replace(is_shaped=True, blends=state.blends | {"text clip"})
            case b"Tm", [a, b, c, d, e, f]:
                self._line = Matrix(a, b, c, d, e, f)
            case b"Td" | b"TD", [x, y]:
                self._line = self._line.translated(x, y)
            case _:
                self.has_nonsense = True
        return state

    def _with_settings(self, settings: Object | None) -> State:
        blends = set(self.state.blends)
        for key, plain in ("/BM", ["/Normal", "/Compatible"]), ("/SMask", ["/None"]):
            for value in listed(entry(settings, key))[:1]:
                blends = blends - {key} if value in plain else blends | {key}
        self.indirect.append(entry(settings, "/SMask", "/G"))
        opacity = as_float(entry(settings, "/ca"), self.state.opacity)
        return self.state._replace(opacity=opacity, blends=frozenset(blends))

    def _end_path(self, operator: bytes) -> Mark | None:
        state, path, self._path = self.state, self._path, []
        if self._clips:
            self._clips = False
            self._clip_to(path)
        if operator == b"n" or not path:
            return None
        return Mark("white" if operator in _FILLING and state.fill.is_white else "shape", state)

    def _clip_to(self, path: list[tuple[bytes, Sequence[Object]]]) -> None:
        points: list[tuple[float, float]] = []
        for operator, operands in path:
            values = _floats(operands)
            if operator == b"re" and len(values) == 4:
                x, y, width, height = values
                values = [x, y, x + width, y, x + width, y + height, x, y + height]
            points += map(self.state.matrix.transform, zip(values[::2], values[1::2], strict=False))
        if points:
            box = Box.around([value for point in points for value in point])
            corners = {(round(x, 2), round(y, 2)) for x, y in points}
            counts = [len(each) for each in (corners, *map(set, zip(*corners, strict=True)))]
            is_shaped = self.state.is_shaped or counts != [4, 2, 2]
            self.state = self.state._replace(clip=self.state.clip & box, is_shaped=is_shaped)

    def _show(self, operands: Sequence[Object]) -> Mark | None:
        state, self.has_text = self.state, True
        self._text_clips |= state.text_mode >= _CLIPPING_TEXT
        if state.text_mode in _INVISIBLE_TEXT or (state.text_mode == 0 and state.opacity <= 0):
            return None
        strings = [each for last in operands[-1:] for each in listed(last)]
        length = sum(len(bytes(each)) for each in strings if isinstance(each, String))
        letters = -(-length // state.letter_bytes)
        origin = (self._line @ state.matrix).transform((0, 0))
        return Mark("text", state, letters, origin) if letters else None


def _floats(operands: Sequence[Object]) -> list[float]:
    return [as_float(operand, 0.0) for operand in operands]
