"""Planning next season's sampling for the numbers landed."""
