"""Fish and shellfish stock estimates with honest intervals.

The names exported here are the whole public API. Modules that start with an underscore are private.
"""

from stocktake._errors import DataError, StocktakeError, UsageError, WarehouseError
from stocktake.project import Project

__all__ = ["DataError", "Project", "StocktakeError", "UsageError", "WarehouseError"]
