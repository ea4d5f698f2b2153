"""Up from down as a sparse set of short events, each along a line or the first breaks. See `split.by_events`."""
