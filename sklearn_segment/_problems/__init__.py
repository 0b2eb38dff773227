"""The work on one signal. Only this layer calls the solvers."""
