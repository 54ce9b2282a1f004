"""The warnings that a record can carry, each with the sentence that says what to try."""

WARNINGS = {
    "blank": "the page holds nothing but paper; if it has faint marks, try --blank keep",
    "uneven-light": "a shadow or stain came out black; try -m auto",
    "mostly-black": "over half of the page came out black; try -m auto, or --invert for a negative",
    "text-dropped": "the page had selectable text, which its picture has not; run OCR on it again",
    "not-finite": "the page has NaN or infinite values, and NaN came out black; check its source",
}
