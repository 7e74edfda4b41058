"""`python -m stocktake`."""

from stocktake.cli.app import main

main()
