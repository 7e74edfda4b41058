"""Simulated data with a known truth, for the demo and the tests of the discards."""
