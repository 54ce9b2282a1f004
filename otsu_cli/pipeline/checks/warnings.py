"""The warnings that a record can carry, each with the sentence that says what to try."""

WARNINGS = {
    "blank": "the page holds only paper and noise; --blank keep shows any faint marks",
    "uneven-light": "a shadow or stain came out black; try -m auto",
    "noisy": "the grain of the paper came out as specks; try -m auto",
    "mostly-black": "over half of the page is black; try --invert on a negative, or else -m auto",
    "faint-lost": "faint writing was lost",
    "text-dropped": "the page had selectable text, which its picture has not; --scans-only keeps it",
    "parts-dropped": "the PDF has more than its pages; --scans-only keeps all but a signature",
    "not-finite": "the page has NaN or infinite values, and NaN came out black; check its source",
}
