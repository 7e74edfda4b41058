-- One row: the setting of stocktake.toml that the views of tows depend on.
-- - fills_swept_areas: Whether a missing distance or width is taken from the other tows.
select bool_or(name = 'survey.missing_swept_area' and value = 'median') as fills_swept_areas
from meta.settings
