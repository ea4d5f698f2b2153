"""SEG-Y, YAML, CSV and LAS to and from the types in `survey`."""
