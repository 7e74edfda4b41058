-- One row per group whose shape is table, and distance in that table.
select survey, year, series, distance_nmi, covariance
from acoustic.given_models
inner join raw.acoustic_covariances using (survey)
where shape = 'table'
