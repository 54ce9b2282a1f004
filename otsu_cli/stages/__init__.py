"""The way of a page from greys to a result: a file for each stage, and the list of them."""
