"""Up from down along the first-break moveout. `split.split_directions` is the way in."""
