"""Draws pages, and trains and exports the network of `auto`. See docs/training.md."""
