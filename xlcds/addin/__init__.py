"""The Excel add-in: its generated VBA, its build, and its install and doctor."""
