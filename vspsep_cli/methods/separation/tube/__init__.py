"""Tube waves, which run down and up the fluid in the hole at one speed, whatever the rock."""
