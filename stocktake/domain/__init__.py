"""What every domain is built from: its registration, and the rows that it publishes."""
