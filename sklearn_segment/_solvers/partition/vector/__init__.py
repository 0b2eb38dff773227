"""The square loss on one column: the screen, and the hull test on vector lanes."""
