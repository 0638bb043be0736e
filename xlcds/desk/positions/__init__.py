"""Hedging a position, and closing it."""
