"""Private: bootstrap and intervals."""
