-- One row per sample and specimen with a length and a weight. Each is in that of its region, stock and species.
-- - sample: Which specimens: those of one region, of one stock, or of the whole species.
-- - stock: Stock of the specimens, in a sample of one stock.
-- - region: Region of the specimens; NULL where they have none, or where regions are pooled.
-- - length_mm: Middle of the length class, in mm; the length as recorded where the class has no width.
select
    species, sample,
    case when sample = 'stock' then specimens.stock end as stock,
    case when sample = 'region' then specimens.region end as region,
    middle_mm as length_mm, age, weight_g, count
from counted.specimens as specimens
cross join (values ('region'), ('stock'), ('species')) as samples (sample)
where middle_mm > 0 and weight_g > 0 and count > 0 and (sample != 'stock' or specimens.stock is not null)
