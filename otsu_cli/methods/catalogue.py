"""What the command line must know of the methods before it loads any. A test keeps it true."""

PURPOSES = {
    "Any document": ["auto"],
    "Clean, evenly lit pages": ["otsu", "ridler"],
    "Stains, shadows and uneven light": [
        "local-otsu",
        "wolf",
        "sauvola",
        "nick",
        "phansalkar",
        "niblack",
    ],
    "Objects on a ground, as in microscopy": [
        "li",
        "triangle",
        "triclass",
        "kapur",
        "yen",
        "kittler",
        "gaussian",
    ],
    "Special jobs": ["fixed", "otsu2d", "multi-otsu"],
}
"""Each method's name, which is also its file's, under what it is for."""
NAMES = [name for names in PURPOSES.values() for name in names]
ALIASES = {
    "isodata": "ridler",
    "maxentropy": "kapur",
    "minerror": "kittler",
    "minerror(i)": "kittler",
}

RARE_OPTIONS = ["blocks", "step", "guard", "classes", "bins", "tolerance"]
"""`--help` only names these, and leaves the rest to `otsu methods`."""
OPTIONS = ["window", "k", "ink", "local", "threshold", *RARE_OPTIONS]
"""Every option that some method takes."""
SWITCHES = ["local", "blocks"]
