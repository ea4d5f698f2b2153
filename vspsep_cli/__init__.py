"""Separate seismic wavefields recorded in wells and on the sea bed."""

__version__ = "0.1.0"
