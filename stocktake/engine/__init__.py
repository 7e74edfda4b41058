"""Loading, checking, estimating and tracing, for whichever domains are registered."""
