"""Trains the network that tells which way writing faces."""
