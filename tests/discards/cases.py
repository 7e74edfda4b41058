"""Small fleets with observers. Trips serve every species of their year, so each case has a year of its own."""

from tests.support import frames

FIRST_YEAR = 1990


def trip(made, observed, *catches, month=2, **others):
    return {"hauls_made": made, "hauls_observed": observed, "month": month, "catches": catches, **others}


def landed(weight_kg, haul=1):
    return {"haul": haul, "fraction": "landed", "weight_kg": weight_kg}


def discarded(weight_kg, measured_kg=None, fish=None, haul=1, **others):
    """`fish` maps a length, or a (length, age), to a count."""
    catch = {"haul": haul, "fraction": "discarded", "weight_kg": weight_kg, "measured_weight_kg": measured_kg}
    return catch | {"fish": fish or {}, **others}


def total(weight_kg, quarter=1, **others):
    return {"port": "P", "quarter": quarter, "weight_kg": weight_kg, **others}


def specimens(counts, **others):
    return [{"length_mm": mm, "age": age, "count": count, **others} for (mm, age), count in counts.items()]


# Raised to their hauls, the trips land 100, 50 and 0 kg, and discard 10, 20 and 0 kg. The first has 60 fish of 200 mm
# and 40 of 210 mm, and the second 100 of 200 mm.
THREE_TRIPS = [
    trip(4, 2, landed(30), landed(20, 2), discarded(2, 1, {200: 6, 210: 4}), discarded(3, haul=2), days_at_sea=2),
    trip(3, 3, landed(50), discarded(20, 4, {200: 20}), days_at_sea=1),
    trip(5, 1, days_at_sea=3),
]


def case_files(cases):
    """Each case is a species. `boxes` gives, for each trip sampled at market, its weight and its fish by length."""
    tables = {"auctions": [{"port": "P", "design": "weight_by_trip"}]}

    def add(table, record):
        tables.setdefault(table, []).append(record)

    for year, (species, case) in enumerate(cases.items(), FIRST_YEAR):
        own = {"species": species, "year": year}
        for table, keys in [("landing_totals", own), ("specimens", own), ("fleet_effort", {"year": year})]:
            for record in case.get(table, []):
                add(table, keys | record)
        for table in case.keys() & {"species", "stocks"}:
            add(table, {"species": species} | case[table])
        for number, (weight_kg, fish) in enumerate(case.get("boxes", [])):
            box = {"species": species, "port": "P", "date": f"{year}-02-01", "box": number}
            add("boxes", box | {"trip": number, "weight_kg": weight_kg})
            for length_mm, count in fish.items():
                add("box_fish", box | {"length_mm": length_mm, "count": count})
        for number, record in enumerate(map(dict, case.get("trips", [])), 1):
            name, catches = {"trip": f"{species} {number}"}, record.pop("catches")
            add("observed_trips", name | {"date": f"{year}-{record.pop('month'):02}-15"} | record)
            for catch in ({"species": species} | name | catch for catch in catches):
                keys = {key: catch.get(key) for key in ("trip", "haul", "species", "fraction", "size_category")}
                for fish, count in catch.pop("fish", {}).items():
                    length_mm, age = fish if isinstance(fish, tuple) else (fish, None)
                    add("observed_lengths", keys | {"length_mm": length_mm, "age": age, "count": count})
                if not catch.pop("is_unlisted", False):
                    add("observed_catches", catch)
    return frames(**tables)
