"""The function registry, the worksheet functions and the headless calculator."""
