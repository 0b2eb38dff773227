"""The dynamic programs over constrained means: peaks and isotonic models."""
