"""A module a subject, each with a `scores()` that yields its rows of the fidelity table."""
