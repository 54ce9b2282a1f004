"""Files to pages, and results to files."""
