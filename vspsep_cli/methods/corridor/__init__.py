"""From separated waves to the well's reflections in two-way time."""
