"""Loose cells and files, read into typed values and tables."""
