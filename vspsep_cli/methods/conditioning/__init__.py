"""Making recordings fit to separate."""
