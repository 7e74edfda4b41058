"""`python -m stocktake`."""

from stocktake.cli._app import main

main()
