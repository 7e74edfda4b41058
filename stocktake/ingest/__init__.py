"""Private: from users' files to `raw`."""
