"""One module for each trouble that `clean` finds. Each repairs `WorkingTraces` in place and returns its findings."""
