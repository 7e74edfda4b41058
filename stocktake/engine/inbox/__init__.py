"""Loading the inbox unattended, so that one bad file does not stop the others."""
