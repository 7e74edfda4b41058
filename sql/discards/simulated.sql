-- One row per stock and year whose discards are simulated.
-- - stock: Name of the stock; the species where none is given.
select species, coalesce(stock, species) as stock, year, true_discards_t from raw.discards_truths
