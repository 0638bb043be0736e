"""A book under many scenarios: its history of quotes, its parts, and the tail of its P&L."""
