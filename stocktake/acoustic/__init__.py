"""Private: acoustic surveys, from densities along a track to totals (Laloë 1985)."""
