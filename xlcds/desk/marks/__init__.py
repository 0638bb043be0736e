"""End-of-day marks: a book from the desk's own files, with risk and P&L explain."""
