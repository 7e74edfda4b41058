"""The views, one per file, in a folder named after their schema."""
