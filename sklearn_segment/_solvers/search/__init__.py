"""Searches over penalties."""
