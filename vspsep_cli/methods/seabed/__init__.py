"""Separation on the sea bed, by the sensors of one station."""
