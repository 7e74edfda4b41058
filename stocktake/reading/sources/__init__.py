"""Reading an institute's own files through the sources of stocktake.toml."""
