"""Images of the beds beside the well, from the upgoing waves of every shot."""
