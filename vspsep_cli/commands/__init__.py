"""The command line: options and help, made from each operation's declaration, and messages."""
