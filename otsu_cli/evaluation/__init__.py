"""Judging results: scores against a truth, and methods against each other."""
