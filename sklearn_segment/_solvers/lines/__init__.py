"""The dynamic program over lines that meet."""
