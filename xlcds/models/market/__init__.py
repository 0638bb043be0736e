"""The market model of one-period forward CDS spreads."""
