"""Private: from `raw` to `qc.findings`."""
