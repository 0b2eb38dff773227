"""The peak problems."""
