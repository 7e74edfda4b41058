-- One row per stock, year and pair of ages, both ways round: the covariance of the numbers in international_by_age.
select * from history.international_covariances
semi join history.current_international using (stock, year, run_id)
