-- One row per stock, year, age and measure: the catch of all countries, with this project's own counted once.
-- - measure: abundance, in individuals; mean_weight, in g; or landed_share, the share of the number that was landed.
-- - age: Age in years, up to the youngest plus group of any country.
select * from history.international_estimates
semi join history.current_international using (stock, year, run_id)
where age is not null
