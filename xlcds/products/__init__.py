"""Contract terms, and their schedules resolved to year fractions."""
