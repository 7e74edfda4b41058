-- One row per stock, year and measure: the catch of all countries, with this project's own counted once.
-- - measure: abundance, in individuals, or biomass, in tonnes.
select * exclude (age) from history.international_estimates
semi join history.current_international using (stock, year, run_id)
where age is null
