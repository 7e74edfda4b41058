"""Which parts go on which stock's page."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import get_args

from stocktake.contract.blocks import Chapter, Part, Section
from stocktake.contract.errors import UsageError
from stocktake.contract.outcomes import GroupName
from stocktake.contract.wording import closest, listed, quoted
from stocktake.report.changes import Latest
from stocktake.report.downloads import file_name

FOLDER = "stocks"


@dataclass
class Page:
    name: str
    title: str
    path: str  # Within reports/.
    species: str | None = None
    sections: list[Section] = field(default_factory=list)  # Each with only this page's parts.
    groups: set[GroupName] = field(default_factory=set)  # Those whose results it shows.

    @property
    def parts(self) -> list[Part]:
        return [part for section in self.sections for part in section.parts]

    @cached_property
    def latest(self) -> list[tuple[Part, Latest]]:
        return [(part, Latest.of(part.trend)) for part in self.parts if part.trend]


def stock_pages(
    sections: Mapping[str, Section],
    groups: Mapping[str, Sequence[tuple[GroupName, Mapping[str, str]]]],
    species_of_stocks: Mapping[str, str],
    species_names: Mapping[str, str],
) -> list[Page]:
    """Return a page for each stock. What is known only of a species goes on the page of each of its stocks.

    `sections` and `groups` are by domain, and each group comes with the values of its keys.
    """
    parts = [part for section in sections.values() for part in section.parts]
    species_of = {part.stock: species_of_stocks.get(part.stock, part.stock) for part in parts if part.stock}
    species_of |= {part.stock: part.species for part in parts if part.stock and part.species}
    stocks_of = defaultdict(list)
    for stock, species in species_of.items():
        stocks_of[species].append(stock)
    pages: dict[str, Page] = {}
    for domain, section in sorted(sections.items(), key=lambda each: get_args(Chapter).index(each[1].chapter)):
        indexed = _GroupIndex(groups.get(domain, ()))
        for part in section.parts:
            for name in [part.stock] if part.stock else stocks_of.get(part.species or "", [part.species or ""]):
                if name not in pages:
                    species = species_of.get(name, name)
                    pages[name] = Page(
                        name, _title(name, species, species_names), f"{FOLDER}/{file_name(name)}", species
                    )
                page = pages[name]
                if not page.sections or page.sections[-1].anchor != section.anchor:
                    page.sections.append(Section(section.title, section.anchor, section.introduction, []))
                page.sections[-1].parts.append(part)
                page.groups.update(indexed.having(part.group_keys))
    return sorted(pages.values(), key=lambda page: page.title.casefold())


def page_named(pages: Sequence[Page], name: str, species_names: Mapping[str, str]) -> Page:
    """Return the page of a stock, or of the only stock of a species. A species can be given by its code or its name."""

    def names_of(page: Page) -> set[str]:
        return {text.casefold() for text in (page.name, page.species, species_names.get(page.species or "")) if text}

    found = [page for page in pages if page.name == name] or [
        page for page in pages if name.casefold() in names_of(page)
    ]
    if len(found) == 1:
        return found[0]
    names = [page.name for page in found or pages]
    if found:
        raise UsageError(f"--stock: {quoted(name)} has several stocks. Give one of: {listed(names, 20)}.")
    guess = closest(name, names)
    remedy = (
        f"Did you mean {guess}?"
        if guess
        else f"Give one of: {listed(names, 20)}."
        if names
        else "Run `stocktake estimate`."
    )
    raise UsageError(f"--stock: {quoted(name)} has no results. {remedy}")


def _title(stock: str, species: str, species_names: Mapping[str, str]) -> str:
    others = [text for text in dict.fromkeys([species, species_names.get(species)]) if text and text != stock]
    return f"{stock} ({', '.join(others)})" if others else stock


class _GroupIndex:
    """Finds a domain's groups by some of their keys, without a pass over them all for each stock."""

    def __init__(self, groups: Iterable[tuple[GroupName, Mapping[str, str]]]) -> None:
        self._groups = list(groups)
        self._by_keys: dict[tuple[str, ...], dict[tuple[str, ...], list[GroupName]]] = {}

    def having(self, keys: Mapping[str, object]) -> list[GroupName]:
        if (names := tuple(keys)) not in self._by_keys:
            self._by_keys[names] = defaultdict(list)
            for group, values in self._groups:
                self._by_keys[names][tuple(values[name] for name in names)].append(group)
        return self._by_keys[names].get(tuple(map(str, keys.values())), [])
