"""Planning next season's sampling for the acoustic totals."""
