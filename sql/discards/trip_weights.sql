-- One row per way of raising and trip of a stratum that can be raised: its weights in the recursion of the landings,
-- which here has one stage. Y = R Σ y, and V = R (R - 1) n / (n - 1) Σ (y - r w)(y - r w)ᵀ.
-- - size_share: w / Σ w, so that r w is this share of Σ y.
-- - variance_weight: The weight of its squared residual in the variance.
-- - interval_weight: Its weight in the jackknife, which gives the interval. Hauls not observed count as not drawn.
with sized as (
    select
        species, stock, year, raise_by, stratum, trip, ratio, observed_trips as n, hauls_share,
        case raise_by when 'landings' then trips.landed_kg when 'trips' then 1 else days_at_sea end
        / observed_size as size_share,
        -- Rounded weights can give R just under 1, and R (R - 1) must not go negative.
        greatest(ratio, 1) as spread
    from discards.trips as trips
    inner join discards.strata using (species, stock, year, stratum)
    where ratio is not null
)

select
    species, stock, year, raise_by, stratum, trip, ratio, size_share,
    coalesce(ratio * (spread - 1) * n / nullif(n - 1, 0), 0) as variance_weight,
    -- Leaving a trip out moves the total by R / (1 - w / Σ w) times its residual.
    case
        when n = 1 then 0
        when size_share > 1 - 1e-9 then (1 - hauls_share / spread) * ratio * ratio * n / (n - 1)
        else (1 - hauls_share / spread) * pow(ratio / (1 - size_share), 2) * (n - 1) / n
    end as interval_weight
from sized
