-- One row per stock, year class and covariate whose value is known.
select stock, year, name, value
from raw.recruitment_covariates
where value is not null
