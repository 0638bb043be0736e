"""Calendars, day counts, tenors, roll dates and the two clocks."""
