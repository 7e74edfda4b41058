"""Private: dredge and trawl surveys."""
