"""Books, marks, P&L explain and quote checks."""
