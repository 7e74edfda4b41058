"""Private: the command line, which only calls `Project`."""
