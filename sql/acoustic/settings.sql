-- One row: the settings of stocktake.toml that the acoustic views depend on.
-- - trusts_stratum_column: Whether a sample counts in the stratum that it names, wherever it lies.
-- - splits_first: Whether a mixture's echo is split between its species before their lengths are averaged.
-- - chosen_width_mm: Width of the classes that the hauls' lengths are regrouped in, in mm; NULL for those recorded.
select
    bool_or(name = 'acoustic.stratum_from' and value = 'column') as trusts_stratum_column,
    bool_or(name = 'acoustic.mixtures' and value = 'two_step') as splits_first,
    max(value) filter (where name = 'acoustic.class_width_mm')::double as chosen_width_mm
from meta.settings
