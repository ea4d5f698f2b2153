"""SEG-Y files as surveys: what each trace is, and where it was recorded."""
