"""One Great Expectations suite per raw table."""
