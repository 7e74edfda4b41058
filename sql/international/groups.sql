-- One row per stock and year for which a country has submitted a catch: what is computed, or held back, as one.
-- - group_key: Stock and year as one list.
select stock, year, [stock, year::varchar] as group_key from raw.submitted_catches
union
select stock, year, [stock, year::varchar] from raw.catch_at_age
where country is not null
