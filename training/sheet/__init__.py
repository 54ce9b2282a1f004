"""The network that finds a sheet and its gutter, and the scenes that it learns from."""
