"""Writing the published results for others."""
