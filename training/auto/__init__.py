"""Trains the network of `auto`."""
