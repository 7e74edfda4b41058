"""The bootstrap, confidence intervals and the allocation of sampling effort."""
