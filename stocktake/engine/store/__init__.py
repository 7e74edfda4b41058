"""The DuckDB file, its format and its views."""
