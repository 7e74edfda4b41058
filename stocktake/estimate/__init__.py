"""Private: which groups to compute, and publishing them."""
