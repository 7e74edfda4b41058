-- One row per survey, year, species, method, measure and stage: its part of the variance of the total.
select * exclude (breakdown, age) from history.current_acoustic_variances
where breakdown = 'total'
