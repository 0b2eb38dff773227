"""The square loss on vector instructions, which are chosen at run time."""
