"""P from S by a high-resolution vector Radon transform (Jovanovic, 2004, chapters 3 and 4)."""
