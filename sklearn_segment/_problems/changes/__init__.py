"""The changepoint problems."""
