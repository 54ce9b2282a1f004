"""Draws pages, and trains and exports the networks. See docs/training.md."""
