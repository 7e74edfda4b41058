"""Private: planning next season's sampling."""
