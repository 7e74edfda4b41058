-- One row: the settings of stocktake.toml that the survey's views depend on.
-- - plus_group: Age from which animals are counted together, in years; NULL for none.
-- - pools_dredges: Whether a tow's dredges are pooled by effective area, rather than averaged.
-- - pools_single_squares: Whether a stratum with one square is pooled with a neighbour.
-- - uses_fitted_curves: Whether curves fitted to paired tows take the place of those in gears.
-- - fills_swept_areas: Whether a missing distance or width is taken from the other tows.
-- - uses_keys: Whether animals with no age of their own take one from a key.
-- - keeps_gaps: Whether lengths with no aged fish are kept as an unknown age.
-- - weighs_equally: Whether the strata of an index count alike, rather than by their areas.
-- - uses_survey_lengths: Whether animals are weighed by their own lengths, rather than by fitted weights at age.
select
    max(value) filter (where name = 'survey.plus_group')::integer as plus_group,
    bool_or(name = 'survey.dredges' and value = 'pooled') as pools_dredges,
    bool_or(name = 'survey.single_square_strata' and value = 'pool') as pools_single_squares,
    bool_or(name = 'survey.gear_curves' and value = 'fitted') as uses_fitted_curves,
    bool_or(name = 'survey.missing_swept_area' and value = 'median') as fills_swept_areas,
    bool_or(name = 'weight.lengths' and value = 'survey') as uses_survey_lengths,
    bool_or(name = 'survey.age_key' and value != 'none') as uses_keys,
    uses_keys and bool_or(name = 'survey.key_gaps' and value = 'unknown') as keeps_gaps,
    bool_or(name = 'survey.stratum_weights' and value = 'equal') as weighs_equally
from meta.settings
