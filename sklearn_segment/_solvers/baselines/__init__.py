"""The papers' heuristics."""
