-- One row per survey, year, species or series, method and measure: the totals that a run and the report lead with.
-- They are numbers and tonnes where the echoes could be turned into fish, and otherwise the echo itself.
-- - stock: The species, or else the series.
-- - species: Code or name of the species; NULL for the total of a series.
-- - measure: abundance in individuals, biomass in tonnes, or echo in density × nmi².
-- - true_total: The true value, where the survey is simulated.
with of_hauls as (
    select * exclude (echo_left_out, systematic_cv) from results.acoustic_by_species
    qualify count(estimate) over (partition by survey, year, species) > 0
),

converted as (
    select * from results.acoustic_converted
    anti join of_hauls using (survey, year, series)
    where period = 'all'
),

-- A series keeps its echo where no species has its name, as a mixture does.
echoes as (
    select *, 'echo' as measure from results.acoustic_total
    anti join converted using (survey, year, series)
    where period = 'all' and (survey, year, series) not in (select (survey, year, species) from of_hauls)
),

totals as (
    select * from of_hauls
    union all by name
    select * from converted
    union all by name
    select * from echoes
)

select
    survey, year, coalesce(species, series) as stock, series, species, method, measure,
    estimate, unit, se, cv, ci_low, ci_high, ci_level, ci_method, n, flags, run_id,
    case
        when measure = 'echo' then truths.true_total
        when coalesce(species, series) != series then null
        when measure = 'abundance' then true_abundance
        else true_biomass_t
    end as true_total
from totals
left join raw.acoustic_truths as truths using (survey, year, series)
