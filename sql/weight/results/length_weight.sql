-- One row per species and region: W = a L^b in grams from millimetres, and the test of b = 3.
select species, region, a, b, a_se, b_se, n, * exclude (species, region, a, b, a_se, b_se, n, sample, stock, is_chosen)
from results.weight_relations
where sample = 'region' and is_chosen
