"""The warnings that a record can carry."""

WARNINGS = {
    "blank": "the page holds only paper and noise",
    "uneven-light": "a shadow or stain came out black",
    "noisy": "the grain of the paper came out as specks",
    "mostly-black": "over half of the page is black",
    "faint-lost": "faint writing was lost",
    "illegible": "the writing is too blurred or too small to be read; scan or photograph it again",
    "edge-cut": "writing runs over the edge of the crop or the split",
    "odd-page": "the cut is in doubt: a side of the page was not found, or its shape is odd",
    "text-dropped": "the page's selectable text is not in its picture; --scans-only keeps it",
    "parts-dropped": "the PDF has more than its pages; --scans-only keeps all but a signature",
    "no-text": "Tesseract failed on the page or ran out of time, so it has no text to search",
    "not-finite": "the page has NaN or infinite values, and NaN came out black; check its source",
}
