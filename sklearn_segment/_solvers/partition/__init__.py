"""The dynamic program over changepoints, and its ways of pruning."""
