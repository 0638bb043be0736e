"""CIR++: a square-root intensity plus a deterministic shift that fits the curve."""
