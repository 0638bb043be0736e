"""Black's model of the forward spread: single names, indices and smiles."""
