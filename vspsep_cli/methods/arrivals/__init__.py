"""First breaks, and what they settle: tool orientation and the stack of repeated shots."""
