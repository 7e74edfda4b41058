-- One row per survey, year, species, method, measure, age and stage: its part of the variance at that age.
select * exclude (breakdown) from history.current_acoustic_variances
where breakdown = 'age'
