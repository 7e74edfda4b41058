"""The landings' views as each stock's year, for this domain's step and for the cohort analysis."""

import numpy as np
import polars as pl

from stocktake.contract.query import Query
from stocktake.domains.landings.method.raised import Raised
from stocktake.domains.landings.method.stock_year import StockYear
from stocktake.domains.landings.method.weights import Relation

# The views that `read_zones` and `read_stock_years` query.
RAISING_VIEWS = (
    "landings.zones",
    "landings.cells",
    "landings.cross_products",
    "landings.reconstructions",
    "landings.aged_fish",
)
GROUP = ["species", "stock", "year"]
_TOTAL_LENGTH = "coalesce(total_length_mm, length_mm) as total_length_mm"
_RECONSTRUCTED = "left join landings.reconstructions using (species, stock, length_type, length_mm)"


def read_zones(query: Query) -> pl.DataFrame:
    """Return the zones to publish. Categories and métiers are among them only where there is at least one."""
    return query(
        """
        from landings.zones
        qualify zone_type in ('year', 'quarter')
            or count(coalesce(category, metier)) over (partition by species, stock, year, zone_type) > 0
        order by species, stock, year, zone_type desc, port, quarter, category, metier
        """
    ).with_row_index("zone_id")


def read_relations(query: Query, view: str) -> dict[tuple[object, ...], Relation]:
    """Return the length-weight relations of a domain's view `weight_relations`, by species, stock and year."""
    return {tuple(row[key] for key in GROUP): Relation.of(row) for row in query(f"from {view}").to_dicts()}


def read_stock_years(query: Query, zones: pl.DataFrame) -> dict[tuple[object, ...], StockYear]:
    """Return the landings that have a sample, by species, stock and year."""
    cells = query(
        f"""
        select
            cells.*, {_TOTAL_LENGTH}, relative_variance, fit_errors, fit_freedom, design, block_id, degrees_of_freedom
        from landings.cells as cells
        {_RECONSTRUCTED}
        left join (select species, stock, min(n) - 2 as fit_freedom from landings.biometric_fits group by all)
            using (species, stock)
        inner join landings.stratum_samples using (stratum_id)
        order by cell_id
        """
    )
    products = query("from landings.cross_products order by cell_id_1, cell_id_2, level")
    first_cells = products["cell_id_1"].to_numpy()
    raised: dict[tuple[object, ...], dict[str, Raised]] = {}
    for (*group, breakdown), own in cells.partition_by(*GROUP, "breakdown", as_dict=True).items():
        # Cells are numbered by breakdown and then by stratum, so a group's are consecutive.
        start, end = np.searchsorted(first_cells, [own["cell_id"][0], own["cell_id"][-1] + 1]).tolist()
        raised.setdefault(tuple(group), {})[str(breakdown)] = Raised(own, products[start:end])
    aged_fish = query(
        f"select {', '.join(GROUP)}, quarter, {_TOTAL_LENGTH}, age, aged, is_from_box, is_plus_group, "
        "false as is_preferred, "
        "case when length_type = 'total' then span_mm else 0 end as span_mm "
        f"from landings.aged_fish {_RECONSTRUCTED} order by all"
    ).partition_by(GROUP, as_dict=True)
    sampled_zones = zones.drop_nulls("source_ids").partition_by(GROUP, as_dict=True)
    return {group: StockYear(sampled_zones[group].to_dicts(), raised[group], aged_fish.get(group)) for group in raised}
