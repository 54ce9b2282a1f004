"""Trains the network behind the warning `illegible`."""
