-- One row per stock and length recorded on a headless fish: its total length, and the variance of that
-- (Fifas and Mtimet, equations 51, 52 and 54). A ventral length goes through both fits.
-- - length_mm: The dorsal or ventral length, at the middle of its class, in mm.
-- - total_length_mm: Total length, in mm; NULL where a fit is missing.
-- - fit_errors: How ln(total length) moves with one standard error of each fit's level and slope. All fish share these.
-- - relative_variance: Variance of ln(total length): the fish's own scatter, plus the squares of fit_errors.
-- - variance_mm2: Variance of the total length, in mm².
with fits as (
    select * from landings.biometric_fits
),

recorded as (
    select distinct species, stock, length_type, middle_mm as length_mm
    from counted.box_fish
    inner join landings.box_origins using (port, date, species, box)
    where length_type in ('dorsal', 'ventral') and middle_mm > 0
),

dorsal as (
    select
        recorded.*,
        length_type = 'ventral' as is_ventral,
        case when is_ventral then ln(nullif(alpha, 0)) + beta * ln(length_mm) else ln(length_mm) end as log_dorsal,
        case when is_ventral then residual_variance else 0 end as scatter,
        sqrt(scatter / coalesce(n, 1)) as level_error,
        coalesce(sqrt(scatter / sum_of_squares_x) * (ln(length_mm) - mean_log_x), 0) as slope_error
    from recorded
    left join fits using (species, stock, length_type)
),

total as (
    select
        dorsal.species, dorsal.stock, dorsal.length_type, length_mm,
        alpha * exp(beta * log_dorsal) as total_length_mm,
        -- The first step's error is multiplied by β; equation 54 prints α there.
        residual_variance + beta * beta * scatter as own_variance,
        sqrt(residual_variance / n) as error_1,
        sqrt(residual_variance / sum_of_squares_x) * (log_dorsal - mean_log_x) as error_2,
        beta * level_error as error_3,
        beta * slope_error as error_4
    from dorsal
    left join fits on dorsal.species = fits.species and dorsal.stock = fits.stock and fits.length_type = 'dorsal'
)

select
    species, stock, length_type, length_mm, total_length_mm,
    [error_1, error_2, error_3, error_4] as fit_errors,
    own_variance + pow(error_1, 2) + pow(error_2, 2) + pow(error_3, 2) + pow(error_4, 2) as relative_variance,
    pow(total_length_mm, 2) * relative_variance as variance_mm2
from total
