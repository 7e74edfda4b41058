"""Unattended work: the nightly checks, the seasonal refresh, and the server that schedules them."""
