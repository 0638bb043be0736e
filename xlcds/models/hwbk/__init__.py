"""The Hull-White / Black-Karasinski tree of Garcia, Van Ginderen and Garcia."""
