"""Up from down and P from S: a module a method."""
