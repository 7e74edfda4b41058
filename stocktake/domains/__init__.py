"""The domains. Importing this package registers them, each after those whose results it reads."""

from stocktake.contract.registry import register
from stocktake.domains.acoustic import ACOUSTIC
from stocktake.domains.assessment import ASSESSMENT
from stocktake.domains.cohort import COHORT
from stocktake.domains.discards import DISCARDS
from stocktake.domains.gear import GEAR
from stocktake.domains.international import INTERNATIONAL
from stocktake.domains.landings import LANDINGS
from stocktake.domains.recruitment import RECRUITMENT
from stocktake.domains.survey import SURVEY
from stocktake.domains.weight import WEIGHT

register(GEAR, WEIGHT, SURVEY, LANDINGS, DISCARDS, INTERNATIONAL, COHORT, RECRUITMENT, ACOUSTIC, ASSESSMENT)
