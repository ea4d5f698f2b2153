"""Upgoing waves from downgoing ones."""
