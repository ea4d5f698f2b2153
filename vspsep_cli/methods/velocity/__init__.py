"""What first breaks and direct waves say about the rock."""
