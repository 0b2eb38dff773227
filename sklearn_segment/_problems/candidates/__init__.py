"""Generous changes or peaks of the exact solver, for a classifier to choose among."""
