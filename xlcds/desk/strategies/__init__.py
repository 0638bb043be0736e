"""Strategies: signed option and index legs on one index."""
