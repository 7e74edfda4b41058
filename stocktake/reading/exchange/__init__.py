"""The exchange formats of fisheries science, each read into our own tables."""
