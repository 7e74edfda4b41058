-- One row: the settings of stocktake.toml that the weights' views depend on.
-- - uses_survey_lengths: Whether the lengths at age are the surveys' own, rather than those of aged specimens.
select bool_or(name = 'weight.lengths' and value = 'survey') as uses_survey_lengths
from meta.settings
