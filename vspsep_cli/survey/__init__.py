"""The values that pass between files and methods."""
