-- One row per beach and year: the mean number of nests on a stretch.
select beach, year, count(*) as n, avg(nests) as mean, stddev_samp(nests) / sqrt(count(*)) as mean_se
from raw.nest_counts
group by all
