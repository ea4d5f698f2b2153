"""How `report` runs the other operations in a folder, and reads what they left there."""
