-- One row per record of survey_lengths in a valid tow: about what share of its species' totals rests on it. A curve
-- of efficiency counts where the table gears gives it, and not where it is fitted.
-- - abundance_share: Its share of the animals of the year's measured catches.
-- - biomass_share: Its share of their weight, by the cube of the length; NULL where its catch was weighed.
with caught as (
    select
        survey, year, species, tow, dredge, coalesce(age, -1) as sorted_age, sum(count) as caught,
        count(weight_kg) > 0 as is_weighed
    from counted.survey_catches
    group by all
),

-- Animals are a sample of the catch of their age where there is one, and else of the whole catch.
measured as (
    select lengths.*, coalesce(sorted_age, -1) as sample_age
    from counted.survey_lengths as lengths
    left join caught
        on
            lengths.survey = caught.survey and lengths.year = caught.year and lengths.species = caught.species
            and lengths.tow = caught.tow and lengths.dredge = caught.dredge and lengths.age = caught.sorted_age
    where count > 0 and middle_mm > 0
),

samples as (
    select
        survey, year, species, tow, dredge, sample_age, sum(count) as animals_measured,
        count(*) over (partition by survey, year, species, tow, dredge) = 1 as is_whole
    from measured
    group by survey, year, species, tow, dredge, sample_age
),

factors as (
    select
        survey, year, species, tow, dredge, sample_age, raising, listed, bool_or(is_weighed) as is_weighed,
        sum(caught) filter (where sample_age = sorted_age or (sample_age = -1 and is_whole)) as sampled_from,
        greatest(sampled_from / animals_measured, 1) as by_count
    from samples
    inner join tows.rough_raisings using (survey, year, tow, dredge)
    left join caught using (survey, year, species, tow, dredge)
    left join tows.given_gears using (survey, year, species, stratum, gear)
    group by survey, year, species, tow, dredge, sample_age, raising, listed, animals_measured
),

raised as (
    select
        survey, year, species, recorded_species, tow, dredge, file_id, row_number, is_weighed,
        count * coalesce(raising_factor, 1 / nullif(subsample_fraction, 0), by_count) * raising
        * (1 + coalesce(exp(listed['slope'] * (listed['l50'] - middle_mm)), 0))
        / coalesce(nullif(listed['maximum'], 0), 1) as animals,
        animals * pow(middle_mm, 3) as cubed_mm3
    from measured
    inner join factors using (survey, year, species, tow, dredge, sample_age)
),

totals as (
    select survey, year, species, sum(animals) as all_animals, sum(cubed_mm3) as all_mm3 from raised
    group by all
)

select
    raised.* exclude (animals, cubed_mm3, is_weighed), animals / all_animals as abundance_share,
    case when is_weighed is not true then cubed_mm3 / all_mm3 end as biomass_share
from raised
inner join totals using (survey, year, species)
