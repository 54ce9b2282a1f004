"""Which of a PDF's layers (optional content) a viewer shows at first."""

from pikepdf import Array, Object, Pdf

from otsu_cli.pdf.objects import entry, listed

_DEEPEST_EXPRESSION = 8


class OptionalContent:
    def __init__(self, pdf: Pdf) -> None:
        properties = entry(pdf.Root, "/OCProperties")
        known, on, off = (
            {group.objgen for group in listed(entry(properties, *keys))}
            for keys in (["/OCGs"], ["/D", "/ON"], ["/D", "/OFF"])
        )
        if entry(properties, "/D", "/BaseState") == "/OFF":
            off |= known - on
        self._off = off & known

    def shows(self, layer: Object | None) -> bool:
        """Whether content is seen that belongs to this group, or to this rule about groups."""
        if layer is None:
            return True
        if layer.get("/Type") != "/OCMD":
            return self._holds(layer)
        if isinstance(expression := layer.get("/VE"), Array):
            return self._holds(expression)
        states = [self._holds(group) for group in listed(layer.get("/OCGs"))]
        rules = {"/AllOn": all(states), "/AnyOff": not all(states), "/AllOff": not any(states)}
        policy = layer.get("/P")
        return not states or next((rules[name] for name in rules if policy == name), any(states))

    def _holds(self, term: Object, depth: int = 0) -> bool:
        if not isinstance(term, Array):
            viewed = entry(term, "/Usage", "/View", "/ViewState")
            return term.objgen not in self._off if viewed is None else viewed != "/OFF"
        if depth > _DEEPEST_EXPRESSION or not (items := listed(term)):
            return False
        states = [self._holds(item, depth + 1) for item in items[1:]]
        return all(states) if items[0] == "/And" else any(states) != (items[0] == "/Not")
