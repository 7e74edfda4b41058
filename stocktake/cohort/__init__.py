"""Private: length-cohort analysis."""
