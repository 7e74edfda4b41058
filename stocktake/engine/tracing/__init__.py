"""Where an estimate comes from, and why it changed."""
