"""Strength, stiffness and friction angle from triaxial and unconfined tests."""

import re

import numpy as np

from bayesgeo.readers import specimens
from bayesgeo.readers.ags import effective
from bayesgeo.readers.ags.parsing import Row
from bayesgeo.readers.ags.values import WEIGHT, Reader, Record, W, distinct, plain_number, with_stages
from bayesgeo.readers.reading import CONSOLIDATED

UNSTATED = "consolidated to a stress that is not stated"
GROUPS = {"TRIG", "TRIT", "TRIX", "TREG", "TRET", "LUCT"}
_DRAINED, _OTHER = "a drained test, which gives no su", "a kind of triaxial test that gives no known type of su"


def triaxials(reader: Reader) -> list[Record]:
    """One strength for each specimen, or for each set of unconsolidated ones."""
    rows, records = reader.groups.rows, []
    tests = with_stages(rows("TRIG"), rows("TRIT", "TRIX"), "TESN") + with_stages(rows("TREG"), rows("TRET"), "TESN")
    tests += [(row, [row]) for row in distinct(rows("LUCT"))]
    for head, stages in tests:
        kind = next(filter(None, map(reader.condition, [head, *stages[:1]])), "")
        test = _type(reader, head, stages)
        total = test in ("uu", "uc")
        if kind and (kind != specimens.REMOULDED or not total):
            reader.set_aside(head, kind, "the triaxial test")
        elif record := reader.record(head):
            records.append(record)
            for row in [] if kind else stages:
                reader.take(record, row, {f"{row.group}_{x}": W for x in ("IMC", "MC", "IWC")})
                reader.take(record, row, {f"{row.group}_BDEN": WEIGHT})
            # In AGS 4, only tests in effective stress are in TREG.
            effective.of_triaxial(reader, record, stages, not total or head.group == "TREG", test == _DRAINED)
            if total:
                _unconsolidated(reader, record, stages, test, "sur" if kind else "su")
            elif test in (_DRAINED, _OTHER):
                reader.log.skip(head.group, head.line, "the triaxial test", test)
            else:
                records += _consolidated(reader, record, stages, test)
    reader.relabel(
        [f"{group}_{x}" for group in ("TRET", "TRIX") for x in ("CVP", "CONP", "CRP", "CELL", "PWPI")],
        "consolidation stress",
    )
    return records


def _type(reader: Reader, head: Row, stages: list[Row]) -> str:
    """The type of su that a test gives, or the reason that it gives none."""
    code, words = head.text(f"{head.group}_TYPE").upper(), reader.spelled_out(head, f"{head.group}_TYPE").lower()
    if head.group == "LUCT" or "unconfined" in words or re.match(r"UC|UNC(?!ONS)", code):
        return "uc"
    pore_pressure = head.group in ("TREG", "TRET") or any("TRIX_PWPF" in row.cells for row in stages)
    consolidated = re.match(r"C|[AI]CU", code) or re.search(r"(?<!un)consolidated", words)
    if "unconsolidated" in words or (not consolidated and (code.startswith(("U", "Q")) or not pore_pressure)):
        return "uu"
    drainage = " ".join([words, *(reader.spelled_out(row, "TRET_DRN").lower() for row in stages[:1])])
    if re.match(r"C(?:[AI]|K[0O])?D", code) or re.search(r"(?<!un)drained", drainage):
        return _DRAINED
    # With no type stated, only an undrained test has an undrained strength.
    implied = not code and any("TRET_CU" in row.cells for row in stages)
    if not (re.match(r"C(?:[AI]|K[0O])?U|[AI]CU", code) or "undrained" in drainage or implied):
        return _OTHER
    vertical, radial = (plain_number(stages[0], f"TRET_{x}") if stages else np.nan for x in ("CVP", "CRP"))
    uneven = re.match(r"CA|CK|AC", code) or re.search(r"aniso|k[0o]", words) or abs(radial - vertical) > 0.1 * vertical
    if re.match(r"C\w{0,2}UE", code) or "extension" in words:
        return "ck0ue" if uneven else _OTHER
    return "ck0uc" if uneven else "ciuc"


def _strength(reader: Reader, at: Record, row: Row, name: str) -> Record:
    """A stage's strength and modulus, in a record of its own."""
    stage, group = Record(row, at.location, at.depth, at.sample), row.group
    reader.take(stage, row, {f"{group}_CU": (name, "kPa")})
    reader.take(stage, row, dict.fromkeys([f"{group}_DEVF", f"{group}_UCS"], (name, "kPa")), scale=0.5)
    if "su" in stage.values:
        reader.take(stage, row, {f"{group}_E50": ("eu50", "MPa")})
        strain = plain_number(row, f"{group}_EP50")
        if "eu50" not in stage.values and "su_bound" not in stage.values and 0.005 < strain < 20:
            # At half the peak the deviator stress is su, if it started from nothing.
            isotropic = not abs(plain_number(row, "TRET_CVP") - plain_number(row, "TRET_CRP")) > 0
            stage.values |= {"eu50": 100 * stage.values["su"] / strain} if isotropic else {}
    return stage


def _is_set(head: Row, stages: list[Row]) -> bool:
    """Specimens of a set each have a water content; the stages of one specimen share it."""
    contents = {row.text(f"{row.group}_IMC", "TRIX_MC") for row in stages} - {""}
    return len(contents) > 1 and not head.text(f"{head.group}_TYPE").upper().endswith("M")


def _unconsolidated(reader: Reader, record: Record, stages: list[Row], test: str, name: str) -> None:
    head = record.row
    found = [stage for stage in (_strength(reader, record, row, name) for row in stages) if stage.values]
    found = found or [stage for stage in [_strength(reader, record, head, name)] if stage.values and head not in stages]
    if not found:
        reader.log.skip(head.group, head.line, "the triaxial test", "gives no strength")
        return
    record.row = found[0].row
    record.values |= found[0].values | {"test": test}
    is_set = _is_set(head, [stage.row for stage in found])
    if is_set:
        record.values[name] = float(np.mean([stage.values[name] for stage in found]))
    for stage in found[1:]:
        reason = "averaged with its set" if is_set else "a later stage of one specimen, which counts once"
        reader.log.skip(stage.row.group, stage.row.line, f"{name} is {stage.values[name]:g}", reason)


def _consolidated(reader: Reader, record: Record, stages: list[Row], test: str) -> list[Record]:
    """Each specimen's strength with the stress that it was consolidated to, which `joining` judges."""
    head, found = record.row, []
    fresh = stages if _is_set(head, stages) else stages[:1]
    for row in stages[len(fresh) :]:
        reader.log.skip(row.group, row.line, "the triaxial test", "a later stage of one specimen, which counts once")
    for row in fresh or [head]:

        def stress(suffix: str, name: str = "sigma_v_eff", row: Row = row) -> float:
            return reader.number(row, f"{row.group}_{suffix}", name, "kPa")

        stated = (stress("CVP"), stress("CONP"), stress("CELL") - stress("PWPI", "sigma_v"))
        consolidated = next((value for value in stated if value > 0), np.nan)
        if np.isnan(consolidated):
            reader.log.skip(row.group, row.line, "the triaxial test", UNSTATED)
        elif (stage := _strength(reader, record, row, "su")).values:
            if test != "ciuc" and f"{row.group}_E50" not in row.cells:
                stage.values.pop("eu50", None)
            stage.values |= {"test": test, CONSOLIDATED: consolidated}
            found.append(stage)
    return found
