"""The survey's YAML config."""
