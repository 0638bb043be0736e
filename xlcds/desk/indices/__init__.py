"""An index and its names: constituents, intrinsic value, skew and look-through."""
