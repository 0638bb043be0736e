"""Correlated square-root short rate and intensity, each shifted to fit its curve."""
