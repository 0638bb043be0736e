"""Vol surfaces and best markets, from dealers' runs and tables of vols."""
