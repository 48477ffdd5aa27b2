"""Give each strength and oedometer test the nearest index test, SPT and cone readings."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from bayesgeo.readers.ags.values import Record
from bayesgeo.readers.reading import Log

# Cone readings are averaged over this far above and below a test, in m.
_CONE_WINDOW = 0.25
_LIMITS = {"wl", "wp", "ip"}


def by_sample(records: Sequence[Record], log: Log) -> list[Record]:
    """Join the records of one sample, unless both measured the same thing. The first keeps its place."""
    samples: dict[tuple[str, float | None], list[Record]] = defaultdict(list)
    kept = []
    for record in records:
        hosts = samples[record.location, record.sample] if record.sample is not None else []
        for host in hosts:
            if not _measured(host) & _measured(record):
                # Each specimen of a sample has its own water content and density; one stands for the sample.
                for name in sorted(host.values.keys() & record.values.keys()):
                    if record.values[name] != host.values[name]:
                        what = f"{name} is {record.values[name]:g}"
                        log.skip(record.row.group, record.row.line, what, "its sample already has one")
                host.values = record.values | host.values
                break
        else:
            if record.values:
                hosts.append(record)
                kept.append(record)
    return kept


def _measured(record: Record) -> set[str]:
    return record.values.keys() - {"w", "unit_weight"}


def pair(tests: Sequence[Record], others: Sequence[Record], key: str, distance: str, within: float) -> None:
    """Move what the tests lack out of the nearest records that have `key`, each of which serves one test."""
    free = _by_layer([other for other in others if key in other.values and f"{key}_bound" not in other.values])
    for place, seekers in _by_layer([test for test in tests if key not in test.values]).items():
        partners = free.get(place, [])
        depths = np.array([partner.depth for partner in partners])
        options = [
            (round(abs(depths[k] - test.depth), 3), i, k)
            for i, test in enumerate(seekers)
            for k in range(*np.searchsorted(depths, [test.depth - within - 1e-9, test.depth + within + 1e-9]))
        ]
        for gap, i, k in sorted(options):
            test, partner = seekers[i], partners[k]
            if key not in test.values and key in partner.values:
                moved = (
                    partner.values.keys() - test.values.keys() - (_LIMITS if _LIMITS & test.values.keys() else set())
                )
                test.values |= {name: partner.values.pop(name) for name in list(partner.values) if name in moved}
                test.values[distance] = max(float(gap), test.values.get(distance, 0))


def pair_cones(tests: Sequence[Record], readings: Sequence[Record], within: float) -> None:
    """Give each test the mean of the readings about it, or about the nearest reading."""
    soundings = _by_layer(readings)
    for place, seekers in _by_layer(tests).items():
        sounding = soundings.get(place, [])
        depths = np.array([reading.depth for reading in sounding])
        for test in seekers if sounding else []:
            nearest = depths[np.argmin(np.abs(depths - test.depth))]
            if abs(nearest - test.depth) <= within + 1e-9:
                near = [sounding[k].values for k in np.flatnonzero(np.abs(depths - nearest) <= _CONE_WINDOW + 1e-9)]
                for name in ("qc", "qt", "u2"):
                    if values := [reading[name] for reading in near if name in reading]:
                        test.values[name] = float(np.mean(values))
                test.values["cone_distance"] = round(float(abs(nearest - test.depth)), 3)


def _by_layer(records: Sequence[Record]) -> dict[tuple[str, str, str], list[Record]]:
    places = defaultdict(list)
    for record in sorted(records, key=lambda r: r.depth):
        places[record.location, record.layer, record.soil].append(record)
    return places
