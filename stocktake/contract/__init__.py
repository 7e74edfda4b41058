"""What a domain is, and what it may use: tables, settings, rows of results and blocks of a report."""
