"""The quality checks and their findings."""
