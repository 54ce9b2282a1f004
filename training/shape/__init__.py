"""Trains the network that finds the outlines of small and soft marks."""
