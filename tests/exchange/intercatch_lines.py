"""Invented lines of InterCatch."""

_USUAL = {
    "country": "BE",
    "year": 2020,
    "season": "Quarter,1",
    "fleet": "OTB_DEF_70",
    "area": "27.7.d",
    "stock": "NA",
    "category": "L",
    "reporting": "R",
    "sex": "N",
    "plus_group": -9,
    "units": "g,n",
    "remark": "",
}


def stratum(tonnes, ages=None, **changes):
    """The HI, SI and SD lines of one stratum. `ages` maps an age to its number and its mean weight."""
    own = _USUAL | changes
    place = "{country},{year},{season},{fleet},Div,{area},NA".format(**own)
    catch = "{},SOL,{stock},{category},{reporting}".format(place, **own)
    lines = [f"HI,{place},NA,-9,NA", f"SI,{catch},NA,H,U,NA,t,{tonnes},-9,-9,,,{own['remark']}"]
    lines += [
        f"SD,{catch},{own['sex']},Age,{age},{own['plus_group']},-9,-9,-9,-9,-9,{own['units']},year,cm,NA,{number},{weight},-9,-9,-9,-9"
        for age, (number, weight) in (ages or {}).items()
    ]
    return "\n".join(lines)
