"""Private: populations with known truth."""
