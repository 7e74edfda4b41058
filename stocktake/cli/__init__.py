"""The command line. Each command calls `Project` and prints what it returns."""
