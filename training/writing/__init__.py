"""Trains the network behind the warning `faint-lost`."""
