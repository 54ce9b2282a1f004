"""Tells what a sheet has by accident from its content: dust, folds, holes, or nothing but paper."""
