"""P and S waves in flat layers, at receivers anywhere among them: what the inversions are made of."""
