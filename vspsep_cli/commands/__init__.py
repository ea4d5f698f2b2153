"""The command line: a module a subcommand, holding its options, its help and one call."""
