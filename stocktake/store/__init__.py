"""Private: the DuckDB file, its tables and its views."""
