"""Private: where an estimate comes from, and what moved it between runs."""
