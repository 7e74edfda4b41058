"""The Prefect flows and their schedules. They decide when things run, and hold no science."""

import os

import stocktake.domains  # noqa: F401  The flows need every domain to be registered.
from stocktake.service.serve import NO_USAGE_DATA

# Before any of these modules imports Prefect.
os.environ.update(NO_USAGE_DATA)
