"""Layers, logs, zones and traveltimes. It knows no recording."""
