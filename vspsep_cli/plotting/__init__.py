"""Gathers, spectra and tables as figures."""
