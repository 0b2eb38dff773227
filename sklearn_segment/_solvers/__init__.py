"""The solvers. They know arrays and row numbers, and nothing of pandas or scikit-learn."""
