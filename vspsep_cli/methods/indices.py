"""Where each wave lies along an array's axis of directions or of modes, the same in every method."""

DOWN, UP = 0, 1
P, S = 0, 1
