"""Turn scans and photos into clean black-and-white images."""

__version__ = "0.1.0"
