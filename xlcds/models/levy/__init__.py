"""One-sided Levy firm-value models (Jonsson and Schoutens)."""
