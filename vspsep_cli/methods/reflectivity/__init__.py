"""The elastic response of the earth below a receiver."""
