"""The names, units and values of cells, as people write them."""
