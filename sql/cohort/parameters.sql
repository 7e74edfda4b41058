-- One row per stock with a catch at length and a row of stocks: its own row, or else the one for its whole species.
-- The length-weight relation is that of stocks, else that of species, else W∞ (l / L∞)³.
-- - listed_stock: Stock of the row of stocks that applies; NULL where it is for the whole species.
-- - stock: Name of the stock.
with caught as (
    select distinct species, stock from cohort.catch_years
),

relations as (
    select species, { 'a': weight_a, 'b': weight_b } as of_species
    from raw.species
    where weight_a is not null and weight_b is not null
),

chosen as (
    select
        listed.* exclude (stock), caught.stock, listed.stock as listed_stock,
        coalesce(
            case when weight_a is not null then { 'a': weight_a, 'b': weight_b } end,
            of_species,
            { 'a': winf_g / nullif(pow(linf_mm, 3), 0), 'b': 3 }
        ) as relation
    from caught
    inner join raw.stocks as listed using (species)
    left join relations using (species)
    where (listed.stock = caught.stock) is not false
    qualify row_number() over (partition by species, caught.stock order by listed.stock nulls last) = 1
)

select
    species, stock, listed_stock, linf_mm, k_per_year, m_per_year, class_width_mm,
    terminal_length_mm, terminal_exploitation, terminal_f, terminal_se, linf_se_mm, k_se, linf_k_correlation, m_se,
    relation['a'] as weight_a, relation['b'] as weight_b
from chosen
