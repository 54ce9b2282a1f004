"""Scores the checkout on real pages, and holds each page against the baseline."""
