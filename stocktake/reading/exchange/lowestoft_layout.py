"""Recognising the files of the Lowestoft suite, which have no names for their fields, and cutting them into lines."""

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import NamedTuple

import polars as pl

from stocktake.reading.exchange.format import Block, MalformedError

SUFFIXES = (".dat", ".low", ".cfg", ".tun", ".vpa", ".ind", ".idx")
SURVEYS, CONFIGURATION, INDEX = "surveys", "configuration", "index of files"
UNUSED, TAGS, FLEET = "a table that is not used", "tags", "one of several catch fleets"


class Kind(NamedTuple):
    """What a table by year and age holds."""

    column: str
    code: int | None  # On its second line.
    names: tuple[str, ...]  # That of SAM first, and then that of FLR.


KINDS = {
    "numbers caught": Kind("count", 25, ("cn", "canum")),
    "numbers landed": Kind("landed", 2, ("ln", "lanum")),
    "numbers discarded": Kind("discarded", 22, ("dn", "disnum")),
    "share landed": Kind("landed_share", None, ("lf",)),
    "weights in the catch": Kind("catch_weight_g", 26, ("cw", "weca")),
    "weights landed": Kind("landed_weight_g", 3, ("lw", "weland")),
    "weights discarded": Kind("discarded_weight_g", 23, ("dw", "wedis")),
    "natural mortality": Kind("m_per_year", 5, ("nm", "natmor")),
    "weights in the stock": Kind("weight_g", 4, ("sw", "west")),
    "share mature": Kind("mature_share", 6, ("mo", "matprop")),
    "F before spawning": Kind("f_before_spawning", 7, ("pf", "fprop")),
    "M before spawning": Kind("m_before_spawning", 8, ("pm", "mprop")),
}
_BY_NAME = {name: kind for kind, own in KINDS.items() for name in own.names}
_BY_NAME |= dict.fromkeys(["caton", "laton", "diston"], UNUSED)
_BY_CODE = {own.code: kind for kind, own in KINDS.items() if own.code}
_BY_CODE |= dict.fromkeys([1, 12, 13, 21, 24, 27, 28], UNUSED)  # Totals by weight, and an earlier fit's F and N.
_TAG_NAMES = {"tag", "tags", "recap", "recapture", "recaptures"}
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_TOP_LINES = 12


class Line(NamedTuple):
    number: int
    text: str

    @property
    def words(self) -> list[str]:
        """Return its fields, up to any comment."""
        return self.text.partition("#")[0].split()

    @property
    def leading_numbers(self) -> list[float]:
        """Return the numbers of a line of a header, which a remark may follow."""
        words = [*self.text.partition("#")[0].replace(",", " ").split(), ""]
        return [float(word) for word in words[: [bool(_NUMBER.fullmatch(word)) for word in words].index(False)]]

    @property
    def is_years(self) -> bool:
        numbers = self.leading_numbers
        return len(numbers) == 2 and all(1000 <= year <= 9999 and year.is_integer() for year in numbers)


def is_number(word: str) -> bool:
    return bool(_NUMBER.fullmatch(word))


def lines_of(block: Block) -> list[Line]:
    return [Line(number, cells[0]) for number, cells in block.rows.rows()]


def kind_named(name: str) -> str | None:
    """Return the kind that a file's name gives it, as in cn.dat, HAKE_cn.dat or CANUM.LOW."""
    path = PurePosixPath(name.lower().removesuffix(".gz"))
    words = re.findall(r"[a-z0-9]+", path.stem)
    if len(words) > 1 and words[-2] == "cn" and re.fullmatch(r"0\d+", words[-1]):
        return FLEET
    # A word such as "mo" says something only at either end of a name.
    known = [word for word in reversed(words) if word in _BY_NAME and (len(word) > 2 or word in (words[0], words[-1]))]
    return _BY_NAME[known[0]] if known else None


def files_beside(index: Path) -> list[Path]:
    """Return the files that FLR's index file names, as far as they are in its folder. Any other file names none."""
    if index.suffix.lower() not in (*SUFFIXES, ".txt") or not index.is_file():
        return []
    with suppress(OSError), index.open("rb") as stream:
        lines = stream.read(20_000).decode(errors="ignore").splitlines()
        names = {name.lower() for _, name in files_listed([Line(*each) for each in enumerate(lines)])}
        return [path for path in sorted(index.parent.iterdir()) if path.name.lower() in names] if names else []
    return []


def has_usual_name(name: str) -> bool:
    """Say whether a file is named as one of the suite, so that it is damaged if it cannot be read as one."""
    path = PurePosixPath(name.lower().removesuffix(".gz"))
    return path.name in ("survey.dat", "model.cfg") or (path.suffix in (".dat", ".low") and bool(kind_named(name)))


def block_of(name: str, content: bytes) -> Block | None:
    """Return a file as one block of its lines, or None if it is not of the suite. The header says how it was known."""
    text = content[:100_000].decode(errors="ignore")
    top = [Line(at, line) for at, line in enumerate(text[:20_000].split("\n"), start=1) if line.strip()][:_TOP_LINES]
    kind, years_at = None, next((at for at, line in enumerate(top[:-1]) if line.is_years), None)
    code = None
    if re.search(r"^\$(minAge|maxAge|key[A-Z]\w+|corFlag|fbarRange)\s*$", text, re.MULTILINE):
        kind, years_at = CONFIGURATION, None
    elif years_at and top[years_at].number > 2 and _opens_survey(top[years_at + 1]):
        kind, years_at = SURVEYS, years_at - 1
    elif years_at and top[years_at].number > 2 and _opens_table(top[years_at + 1 :]):
        code = next(iter(top[years_at - 1].leading_numbers[1:]), None)
        kind = kind_named(name) or _BY_CODE.get(int(code or 0))
        if kind is None:
            names = ", ".join(f"{own.names[0]}.dat" for own in KINDS.values())
            raise MalformedError(
                f"is a Lowestoft table, and neither its name nor its code says of what. Name it one of {names}."
            )
    elif files_listed(top):
        kind, years_at = INDEX, 2
    elif name.lower().endswith(".dat") and _TAG_NAMES & set(re.findall(r"[a-z]+", PurePosixPath(name).stem.lower())):
        kind, years_at = (TAGS if "releasey" in text[:1000].lower() else None), None
    if kind is None:
        return None
    lines = content.decode().rstrip().split("\n")
    rows = pl.DataFrame({"cells": [[line] for line in lines]}).with_row_index("row_number", 1)
    header = [f"{code:g}"] if code and not kind_named(name) else []
    return Block(kind, header, top[years_at].number if years_at else 1, rows.cast({"row_number": pl.Int32}))


def files_listed(lines: Sequence[Line]) -> list[tuple[int, str]]:
    """Return the names in FLR's index file, without the folders that they had on another machine."""
    filled = [line for line in lines if line.text.strip()]
    if len(filled) < 4 or filled[1].words != ["1"]:
        return []
    names = [(line.number, PureWindowsPath(line.text.strip(" \t\"'")).name) for line in filled[2:] if line.words]
    files = [(number, name) for number, name in names if re.fullmatch(r".*[^\W\d].*\.[A-Za-z]\w{0,3}", name)]
    return files if 2 * len(files) > len(names) else []


def _opens_survey(line: Line) -> bool:
    numbers = line.leading_numbers
    return len(numbers) == 4 and numbers[0] < 10


def _opens_table(lines: Sequence[Line]) -> bool:
    ages = lines[0].leading_numbers
    return len(lines) > 1 and len(ages) == 2 and max(ages) < 1000 and len(lines[1].leading_numbers) == 1
