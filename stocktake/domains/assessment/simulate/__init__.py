"""Simulated stocks whose true numbers at age are known."""
