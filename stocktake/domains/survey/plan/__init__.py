"""Planning next season's sampling for the survey estimates."""
