"""What the command line must know of the methods before it loads any. A test keeps it true."""

PURPOSES = {
    "Any document": ["auto"],
    "Clean, evenly lit pages": [
        "otsu",
        "ght",
        "ridler",
        "imagej",
        "moments",
        "intermodes",
        "minimum",
    ],
    "Stains, shadows and uneven light": [
        "local-otsu",
        "isauvola",
        "gatos",
        "wolf",
        "sauvola",
        "nick",
        "singh",
        "su",
        "bataineh",
        "wan",
        "phansalkar",
        "bernsen",
        "niblack",
    ],
    "Objects on a ground, as in microscopy": [
        "li",
        "huang",
        "triangle",
        "triclass",
        "kapur",
        "yen",
        "renyi",
        "shanbhag",
        "kittler",
        "gaussian",
    ],
    "Special jobs": ["fixed", "percentile", "mean", "otsu2d", "multi-otsu"],
}
"""Each method's name, which is also its file's, under what it is for."""
NAMES = [name for names in PURPOSES.values() for name in names]
ALIASES = {
    "isodata": "ridler",
    "maxentropy": "kapur",
    "minerror": "kittler",
    "minerror(i)": "kittler",
    "renyientropy": "renyi",
    "trsingh": "singh",
}

RARE_OPTIONS = [
    "blocks",
    "step",
    "guard",
    "contrast",
    "classes",
    "bins",
    "tolerance",
    "percent",
    "nu",
    "tau",
    "kappa",
    "omega",
]
"""`--help` only names these, and leaves the rest to `otsu methods`."""
OPTIONS = ["faint", "window", "k", "ink", "local", "threshold", *RARE_OPTIONS]
"""Every option that some method takes."""
SWITCHES = ["local", "blocks"]
