"""Private: auction landings."""
