"""Measuring the source and shaping it to a common wavelet."""
