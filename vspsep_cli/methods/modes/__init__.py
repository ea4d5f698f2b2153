"""P waves from S waves."""
