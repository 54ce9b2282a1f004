"""One reader for each family of input formats, imported only when such a file is opened."""
