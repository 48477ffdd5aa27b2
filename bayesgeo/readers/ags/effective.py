"""Effective strength from triaxials and shear boxes: c' and phi as a pair, and the peak apart from the residual."""

import re
from collections.abc import Sequence

import numpy as np

from bayesgeo.readers import envelopes, specimens
from bayesgeo.readers.ags.parsing import Row
from bayesgeo.readers.ags.values import Reader, Record, with_stages

GROUPS = {"SHBG", "SHBT"}
_TOTAL = "c and φ in total stress, which are no effective strength"
_PEAK, _RESIDUAL = ("c_eff", "phi"), ("c_residual", "phi_residual")
# A fitted angle over this, in degrees, more likely shows a wrong stress or pore pressure than a strong soil.
_STEEPEST = 45
_DERIVED = "Where the laboratory gives no c' and phi, they are fitted to the stresses at which its stages failed."


def of_triaxial(reader: Reader, record: Record, stages: Sequence[Row], effective: bool, drained: bool) -> None:
    """Give a triaxial's record its envelope."""
    head = record.row
    headings = (f"{head.group}_COH", f"{head.group}_PHI")
    if not effective:
        if headings[1] in head.cells:
            reader.log.skip(head.group, head.line, f"{headings[1]} is {head.text(headings[1])}", _TOTAL)
        return
    failed = [row for row in stages if reader.stress(row, f"{row.group}_DEVF") > 0]
    circles = [circle for row in failed if (circle := _circle(reader, row, drained))]
    # Where one stage has no effective stress, the columns are not what the dictionary says.
    circles = circles if len(circles) == len(failed) else []
    _take_pair(reader, record, headings, _PEAK)
    if "phi" not in record.values and circles and envelopes.has_spread([centre for centre, _ in circles]):
        _fitted(reader, record, envelopes.from_triaxial(*zip(*circles, strict=True)), _PEAK)
    if "phi" not in record.values:
        return
    cohesion, phi = record.values.get("c_eff", 0), record.values["phi"]
    if circles and not envelopes.touches(circles, cohesion, phi):
        words = "the stages' stresses do not bear out c' and phi, which are kept with no range of stress. Check them."
        reader.log.note(reader.log.at(head.group, head.line), words, kind="odd-values")
        circles = []
    _describe(record, "triaxial", [envelopes.on_failure_plane(*circle, phi) for circle in circles])


def _circle(reader: Reader, row: Row, drained: bool) -> tuple[float, float] | None:
    """The centre and radius of Mohr's circle at failure, in effective stress."""
    cell, pore, deviator = (reader.stress(row, f"{row.group}_{x}") for x in ("CELL", "PWPF", "DEVF"))
    radial = [cell - pore]
    if drained:
        # The pore pressure stays as it was, so it is often left out, or written as 0.
        radial = [reader.stress(row, f"{row.group}_CONP"), cell - reader.stress(row, f"{row.group}_PWPI"), *radial]
    confining = next((stress for stress in radial if stress > 0), None)
    return (confining + deviator / 2, deviator / 2) if confining else None


def shear_boxes(reader: Reader) -> list[Record]:
    """One record for each set of specimens."""
    records = []
    for head, stages in with_stages(reader.groups.rows("SHBG"), reader.groups.rows("SHBT"), "TESN"):
        words = " ".join(reader.spelled_out(head, f"SHBG_{x}") for x in ("TYPE", "METH"))
        ring = bool(re.search(r"(?i)\bring\b", words))
        # A specimen from a bag has been remade, whatever the file leaves unsaid.
        if ring or specimens.stated(head.text("SHBG_CONS")) or reader.is_bagged(head):
            kind = specimens.labelled(reader.spelled_out(head, "SHBG_COND")) or specimens.REMOULDED
        else:
            kind = reader.condition(head)
        if re.search(r"(?i)\brock|isrm|joint", words):
            reader.log.skip(head.group, head.line, "the shear box test", "on rock")
        elif kind == specimens.TREATED:
            reader.set_aside(head, kind, "the shear box test")
        elif record := reader.record(head):
            normal = [reader.stress(row, "SHBT_NORM") for row in stages]
            for pair, headings, measured in (
                (_PEAK, ("SHBG_PCOH", "SHBG_PHI"), "SHBT_PEAK"),
                (_RESIDUAL, ("SHBG_RCOH", "SHBG_RPHI"), "SHBT_RES"),
            ):
                _take_pair(reader, record, headings, pair)
                if pair[1] not in record.values:
                    points = [
                        (x, y) for x, row in zip(normal, stages, strict=True) if (y := reader.stress(row, measured)) > 0
                    ]
                    if points and envelopes.has_spread([x for x, _ in points]):
                        _fitted(reader, record, envelopes.from_shear_box(*zip(*points, strict=True)), pair)
            if not record.values:
                reader.log.skip(head.group, head.line, "the shear box test", "gives no friction angle")
                continue
            _describe(record, "ring_shear" if ring else "shear_box", normal)
            if kind:
                record.values["state"] = specimens.REMOULDED
            records.append(record)
    return records


def without_repeats(reader: Reader, records: list[Record]) -> list[Record]:
    """A laboratory may write a set's one envelope beside each of its specimens."""
    seen: dict[tuple[object, ...], Record] = {}
    for record in (record for record in records if "envelope" in record.values):
        names = (*_PEAK, *_RESIDUAL, "envelope")
        first = seen.setdefault((record.location, record.sample, *map(record.values.get, names)), record)
        if first is not record:
            ends = [
                x.values[end] for x in (first, record) for end in ("envelope_from", "envelope_to") if end in x.values
            ]
            _describe(first, first.values["envelope"], ends)
            for name in (*names, "envelope_from", "envelope_to"):
                record.values.pop(name, None)
            reader.log.skip(record.row.group, record.row.line, "c' and phi", "those of its set, which count once")
    return [record for record in records if record.values.keys() - {"state"}]


def _take_pair(reader: Reader, record: Record, headings: tuple[str, str], names: tuple[str, str]) -> None:
    """A cohesion means nothing without its angle."""
    reader.take(record, record.row, {headings[1]: (names[1], "deg")})
    if names[1] in record.values:
        reader.take(record, record.row, {headings[0]: (names[0], "kPa")})


def _fitted(reader: Reader, record: Record, pair: tuple[float, float], names: tuple[str, str]) -> None:
    if pair[1] <= _STEEPEST:
        record.values |= {name: round(value, 1) for name, value in zip(names, pair, strict=True)}
        reader.log.assume(_DERIVED)
        reader.gave.add(record.row.group)


def _describe(record: Record, test: str, stresses: Sequence[float]) -> None:
    record.values["envelope"] = test
    if known := [stress for stress in stresses if np.isfinite(stress) and stress > 0]:
        record.values |= {"envelope_from": round(min(known), 1), "envelope_to": round(max(known), 1)}
