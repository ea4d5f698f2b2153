"""What a VSP job hands over: velocities, deconvolved reflections and the corridor stack."""
