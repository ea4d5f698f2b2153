"""A module a subject, each with a `ratios()` that yields its rows of the speed table."""
