"""The estimators, and the per-signal problems through which they call the solvers."""
