"""Putting the records that were read into the warehouse, and taking them out again."""
