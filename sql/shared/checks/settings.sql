-- One row: the thresholds of the checks, from the section [checks] of stocktake.toml.
-- - deviations: Robust standard deviations from the median at which a value is unusual.
-- - far_factor: Ratio at which one value is far from another.
-- - material_effect: Share of a total from which an effect is material.
-- - dominant_share: Share of a total from which one catch dominates it.
select
    max(case when name = 'checks.deviations' then value::double end) as deviations,
    max(case when name = 'checks.far_factor' then value::double end) as far_factor,
    max(case when name = 'checks.material_effect' then value::double end) as material_effect,
    max(case when name = 'checks.dominant_share' then value::double end) as dominant_share
from meta.settings
