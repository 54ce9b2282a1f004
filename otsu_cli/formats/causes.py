"""What to tell a user when a file cannot be read or written."""

CUT_OFF = "the file is cut off"
ENCRYPTED = "it is encrypted, and would not stay so in another PDF"


def plain_cause(error: Exception) -> str:
    """An exception's message as one printable line, without an error number or a file name."""
    text = error.strerror if isinstance(error, OSError) and error.strerror else str(error)
    line = " ".join("".join(c if c.isprintable() else " " for c in text).split())[:200]
    if line[1:2].islower():
        line = line[0].lower() + line[1:]
    return line.rstrip(".") or type(error).__name__


def _is_our_fault(error: Exception) -> bool:
    """Our raster readers signal damage with some built-in errors, but the PDF code with none."""
    trace = error.__traceback__
    while trace and trace.tb_next:
        trace = trace.tb_next
    module = str(trace.tb_frame.f_globals.get("__name__")) if trace else ""
    if module.startswith(("otsu_cli.pdf", "pikepdf")):
        return type(error).__module__ == "builtins"
    is_slip = isinstance(error, TypeError | AttributeError | NameError | AssertionError)
    return is_slip and module.startswith("otsu_cli")


def reading_cause(error: Exception) -> str:
    """Why reading failed, given whatever a decoder raised."""
    if isinstance(error, MemoryError):
        return "there is not enough memory to read it"
    if isinstance(error, OSError) and error.errno:
        return plain_cause(error)
    if isinstance(error, EOFError) or "truncated" in str(error).lower():
        return CUT_OFF
    if _is_our_fault(error):
        return f"otsu cannot read it, though it may be sound ({plain_cause(error)})"
    if isinstance(error, OSError | SyntaxError | RuntimeError):
        return f"the file is damaged or cut off ({plain_cause(error)})"
    # The rest speak of a decoder's variables, which tells a user nothing.
    return "the file is damaged or cut off"
