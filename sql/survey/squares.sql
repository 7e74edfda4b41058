-- One row per group, quantity and square sampled: the primary units, which the bootstrap draws.
select distinct survey, year, species, quantity, stratum, square, square_size, tows_in_square
from survey.tows
