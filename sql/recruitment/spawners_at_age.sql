-- One row per stock, year and mature age: its biomass summed over the half year of spawning (equation 6).
-- - spawning_biomass: Integral of numbers times weight, in tonne-years: about half of the tonnes present.
with growth as (
    select coalesce(stock, species) as stock, winf_g, k_per_year, t0_years, maturity_age
    from raw.stocks
    -- Two rows for one name are an error of the checks, and must not double the biomass meanwhile.
    qualify count(*) over (partition by coalesce(stock, species)) = 1
),

terms as (
    select
        stock, year, age, abundance, z_per_year, winf_g,
        z_per_year + n * k_per_year as rate,
        omega * exp(-n * k_per_year * (age - t0_years))
        -- Near a rate of 0 the quotient loses its digits, and its series takes over.
        * case when abs(rate) < 1e-5 then 0.5 - rate / 8 else (1 - exp(-rate / 2)) / rate end as term
    from raw.stock_at_age
    inner join growth using (stock)
    cross join (values (0, 1), (1, -3), (2, 3), (3, -1)) as cube_terms (n, omega)
    where age >= maturity_age
)

select
    stock, year, age, abundance, z_per_year,
    case when count(term) = 4 then winf_g / 1e6 * abundance * sum(term) end as spawning_biomass
from terms
group by stock, year, age, abundance, z_per_year, winf_g
