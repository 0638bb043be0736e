"""Black's model of the forward spread."""
