"""The Prefect flows and their schedules. They decide when things run, and hold no science."""

import os

from stocktake.service._serve import NO_USAGE_DATA

# Before any of these modules imports Prefect.
os.environ.update(NO_USAGE_DATA)
