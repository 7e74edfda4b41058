-- One row: the settings of stocktake.toml that the landings' views depend on.
-- - class_width_mm: Width of the length classes, in mm.
-- - raises_ages: Whether aged fish are raised directly, rather than making a key.
-- - uses_jackknife: Whether the variance between days or trips is the jackknife's.
-- - keeps_clusters: Whether a day or trip is one cluster across the strata that it supplies.
-- - counts_within_trips: Whether the variance within trips is counted, where auctions does not say.
-- - divides_by_fish: Whether the variance within a box divides by d, as Pelletier's does, rather than d - 1.
-- - borrows_landings: Whether landings with no sample take the numbers per kilogram of others.
-- - borrows_variance: Whether a stage with one unit takes the variance of the rest of its stratum.
-- - centres_lengths: Whether the cohort analysis centres lengths on 30 June.
-- - sets_within_trips: Whether the settings decide that for every port.
-- - counts_units: Whether a design's units sampled are counted from their rows, rather than taken as declared.
select
    max(value) filter (where name = 'landings.class_width_mm')::double as class_width_mm,
    bool_or(name = 'landings.ages' and value = 'direct') as raises_ages,
    bool_or(name = 'landings.variance' and value = 'jackknife') as uses_jackknife,
    bool_or(name = 'landings.clusters' and value = 'true') as keeps_clusters,
    bool_or(name = 'landings.within_trips' and value is distinct from 'false') as counts_within_trips,
    bool_or(name = 'landings.box_divisor' and value = 'd') as divides_by_fish,
    bool_or(name = 'landings.unsampled_strata' and value = 'borrow') as borrows_landings,
    bool_or(name = 'landings.single_units' and value = 'borrow') as borrows_variance,
    bool_or(name = 'cohort.centre_lengths' and value = 'true') as centres_lengths,
    bool_or(name = 'landings.within_trips' and value is not null) as sets_within_trips,
    bool_or(name = 'landings.units_sampled' and value = 'counted') as counts_units
from meta.settings
