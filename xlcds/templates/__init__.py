"""The template workbooks, a module each, and their one house style."""
