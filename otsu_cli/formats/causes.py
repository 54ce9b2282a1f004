"""What to tell a user when a file cannot be read or written."""

CUT_OFF = "the file is cut off"


def plain_cause(error: Exception) -> str:
    """An exception's message as one printable line, without an error number or a file name."""
    text = error.strerror if isinstance(error, OSError) and error.strerror else str(error)
    line = " ".join("".join(c if c.isprintable() else " " for c in text).split())[:200]
    if line[1:2].islower():
        line = line[0].lower() + line[1:]
    return line.rstrip(".") or type(error).__name__


def reading_cause(error: Exception) -> str:
    """Why reading failed, given whatever a decoder raised."""
    if isinstance(error, MemoryError):
        return "there is not enough memory to read it"
    if isinstance(error, OSError) and error.errno:
        return plain_cause(error)
    if isinstance(error, EOFError) or "truncated" in str(error).lower():
        return CUT_OFF
    if isinstance(error, OSError | SyntaxError | RuntimeError):
        return f"the file is damaged or cut off ({plain_cause(error)})"
    # The rest speak of a decoder's variables, which tells a user nothing.
    return "the file is damaged or cut off"
