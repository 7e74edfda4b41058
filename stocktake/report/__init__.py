"""Charts, maps and pages, for whichever domains are registered."""
