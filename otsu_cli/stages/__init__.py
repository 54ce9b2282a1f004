"""One page's way from greys to a result: the settings, a file for each step, the warnings."""
