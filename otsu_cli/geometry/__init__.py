"""Measures how a page lies: its sheet, gutter, orientation, curl, skew and print size."""
