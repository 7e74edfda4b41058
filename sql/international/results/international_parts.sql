-- One row per stock, year, country and fraction: its part in the international catch, and whether it is counted.
select * from history.international_parts
semi join history.current_international using (stock, year, run_id)
