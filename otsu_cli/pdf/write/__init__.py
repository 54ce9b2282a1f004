"""PDF files of ours, and how to recognize them."""

STAMP_KEY = "/OtsuStamp"
"""The entry of a page's dictionary that holds its stamp."""
EDITED_MARK = b"\n%\xf3\xf4\xf5\xf7\n"
"""What follows the version in a PDF of ours that pikepdf has saved; see `checksum`."""
