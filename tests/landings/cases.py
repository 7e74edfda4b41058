"""Small auctions, each a species of its own."""

from tests.support import frames

PORTS = {
    "count": "boxes_by_category",
    "weight": "weight_by_category",
    "vessel": "weight_by_vessel",
    "trip": "weight_by_trip",
}


def day(number, month=1):
    return f"2024-{month:02}-{number:02}"


def sale(date, weight_kg=100, **others):
    return {"date": date, "weight_kg": weight_kg, "boxes": 1, **others}


def box(date, fish, weight_kg=100, **others):
    """`fish` maps a length, or a (length, age) or (length, age, length type), to a count."""
    return {"date": date, "weight_kg": weight_kg, "fish": fish, **others}


def case_files(cases):
    tables = {"auctions": [{"port": port, "design": design} for port, design in PORTS.items()]}
    for name, case in cases.items():
        keys = {"species": name, "port": case.get("port", "weight")}
        for table in case.keys() - {"port", "boxes"}:
            own = {"species": name} if table in ("specimens", "stocks") else keys
            tables.setdefault(table, []).extend(own | record for record in case[table])
        for number, record in enumerate(case.get("boxes", [])):
            record = keys | {"box": number} | record
            for fish, count in record.pop("fish").items():
                details = dict(
                    zip(["length_mm", "age", "length_type"], fish if isinstance(fish, tuple) else [fish], strict=False)
                )
                place = {key: record[key] for key in ("port", "date", "species", "box")}
                tables.setdefault("box_fish", []).append(place | details | {"count": count})
            tables.setdefault("boxes", []).append(record)
    return frames(**tables)
