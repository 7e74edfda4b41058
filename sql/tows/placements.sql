-- One row per tow that names no stratum: the strata whose limits of depth, latitude and polygon it meets.
-- - strata: The strata that hold the tow. It is placed only if there is exactly one.
-- - is_undecided: Whether it lacks the depth or the position that would tell if some stratum holds it.
select
    survey, year, tow,
    list_sort(list_distinct(list(case when is_in_depths and is_in_area then stratum end))) as strata,
    bool_or((is_in_depths and is_in_area) is null) as is_undecided
from tows.limit_tests
where not is_named
group by all
