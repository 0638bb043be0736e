"""Credit events: their table, and what they make of a book's trades."""
