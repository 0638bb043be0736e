"""Discount and credit curves as values, and the rate bootstrap."""
