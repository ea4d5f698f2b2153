"""The high-resolution f-ξ transform of Liu et al. `split.split_directions` is the way in."""
