"""Adding up the catches of several countries."""
