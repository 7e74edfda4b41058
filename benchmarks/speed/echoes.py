"""What the bootstrap adds to a real acoustic survey, and the memory that a large XML file needs."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path
from typing import TextIO

from benchmarks.real_catches import DATA
from benchmarks.speed._measure import Comparison, agreement, empty_project, stocktake

_REPEATS = 3
_TOTAL = "select sum(estimate) from results.acoustic_by_age where method = 'kriging' and measure = 'abundance'"


def hauls(folder: Path) -> Iterator[Comparison]:
    """Norway's sandeel survey of 2011 at age, with 1,000 replicates and with the fewest that the settings allow."""
    projects = [empty_project(folder, f"sandeel-{replicates}", {}) for replicates in (1000, 100)]
    for project, replicates in zip(projects, (1000, 100), strict=True):
        settings = f"[intervals]\nreplicates = {replicates}\n[acoustic]\nclass_width_mm = 10"
        (project.path / "stocktake.toml").write_text(settings, encoding="utf-8")
        project.load(*(DATA / "sandeel-2011").glob("*.[cg]*"))
        assert not project.check().errors
    runs = [[stocktake(each, "estimate", "acoustic", "--force") for each in projects] for _ in range(_REPEATS)]
    costs = [sorted(own, key=lambda cost: cost.seconds)[_REPEATS // 2] for own in zip(*runs, strict=True)]
    many, few = (project.sql(_TOTAL).item() for project in projects)
    answers = agreement(abs(many / few - 1), 1e-12)
    yield Comparison("Sandeel at age, 1,000 replicates", "100 replicates", *costs, "within 5×", answers)


def xml(folder: Path) -> Iterator[Comparison]:
    """Simulated files of 500 MB in each acoustic XML format, against files of 50 MB."""
    for name, (write, head, tail) in _FORMATS.items():
        costs = []
        for size_mb in (500, 50):
            project = empty_project(folder, f"{name}-{size_mb}", {})
            with (path := project.path / "inbox" / "track.xml").open("w", encoding="utf-8") as file:
                file.write(head)
                count = 0
                while file.tell() < size_mb * 10**6:
                    write(file, count, datetime(2020, 1, 1) + timedelta(seconds=36 * count))
                    count += 1
                file.write(tail)
            costs.append(stocktake(project, "load", path))
            loaded = project.sql("select sum(density) from raw.acoustic_samples").item()
            answers = agreement(abs(loaded / (count * _LAYERS * 1.5) - 1), 1e-9)
            path.unlink()
        yield Comparison(f"`load` of 500 MB of {name} XML", "50 MB", *costs, "under 2 GB", answers)


_LAYERS = 12


def _nmd_interval(file: TextIO, number: int, time: datetime) -> None:
    layers = "".join(f'<sa ch="{layer}">1.5</sa>' for layer in range(_LAYERS))
    channels = "".join(
        f'<ch_type type="{kind}"><sa_by_acocat acocat="27">{layers}</sa_by_acocat></ch_type>\n' for kind in "PB"
    )
    frequencies = "".join(f'<frequency freq="{khz}000">{channels}</frequency>\n' for khz in (18, 38, 120, 200))
    file.write(
        f'<distance log_start="{number / 10}" start_time="{time}"><integrator_dist>0.1</integrator_dist>'
        f"<lat_start>{55 + number / 1e6}</lat_start><lon_start>4</lon_start>{frequencies}</distance>\n"
    )


def _ices_interval(file: TextIO, number: int, time: datetime) -> None:
    samples = "".join(
        f"<Sample><ChannelDepthUpper>{10 * layer}</ChannelDepthUpper><ChannelDepthLower>{10 * layer + 10}"
        '</ChannelDepthLower><PingAxisInterval>1</PingAxisInterval><PingAxisIntervalType IDREF="distance"/>'
        '<PingAxisIntervalUnit IDREF="nmi"/><Instrument IDREF="I1"/><Data><SaCategory IDREF="AC_SaCategory_HER"/>'
        '<Unit IDREF="AC_DataUnit_m2nmi-2"/><Value>1.5</Value></Data></Sample>\n'
        for layer in range(_LAYERS)
    )
    file.write(
        f"<Log><Distance>{number}</Distance><Time>{time.isoformat()}</Time><Latitude>{55 + number / 1e6}</Latitude>"
        f"<Longitude>4</Longitude>{samples}</Log>\n"
    )


_FORMATS = {
    "NMDEchosounder": (_nmd_interval, "<echosounder_dataset><cruise>SIMULATED</cruise>\n", "</echosounder_dataset>"),
    "ICES Acoustic": (
        _ices_interval,
        '<Acoustic><Instrument ID="I1"><Frequency>38</Frequency></Instrument><Cruise><LocalID>SIMULATED</LocalID>\n',
        "</Cruise></Acoustic>",
    ),
}
