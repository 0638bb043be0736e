"""Brokers' runs: read from a pasted message, and checked."""
