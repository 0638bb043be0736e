"""The worksheet functions, a thin module an area. Every module here is loaded by name."""
