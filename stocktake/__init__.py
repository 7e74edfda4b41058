"""Fish and shellfish stock estimates with honest intervals.

The names exported here are the whole public API. Every other module and name is private, and may change.
"""

from stocktake.contract.errors import DataError, StocktakeError, UsageError, WarehouseError
from stocktake.project import Project, compute

__all__ = ["DataError", "Project", "StocktakeError", "UsageError", "WarehouseError", "compute"]
