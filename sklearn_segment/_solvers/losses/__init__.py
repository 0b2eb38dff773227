"""The losses, a module for each. Nothing is imported here, as their layers need `base` first."""
