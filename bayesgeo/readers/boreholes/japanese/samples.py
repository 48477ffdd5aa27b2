"""The sample that a summary's column or a data sheet is of, and whether it is still the ground."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayesgeo.readers.boreholes.columns import COPIED, SAMPLE_NUMBER, WITHDRAWN
from bayesgeo.readers.boreholes.japanese.tags import measured, words
from bayesgeo.readers.boreholes.records import Records
from bayesgeo.readers.markup import Node
from bayesgeo.readers.reading import SAMPLE
from bayesgeo.readers.specimens import REASONS, REMOULDED, TREATED

LIMITS = {"液性限界": "wl", "塑性限界": "wp", "塑性指数": "ip"}
GRADINGS = "the shares of gravel, sand, silt and 5 µm clay"
# What a specimen that is not the ground does not give.
STRUCTURAL = ("su", "sur", "c_eff", "phi", "cc", "sigma_p", "unit_weight", "e0")
_TREATED = re.compile("改良[土体]|安定処理|処理土|セメント|固化|石灰(?![岩質])|添加量|材[齢令]|配合")
_INTACT = re.compile("乱さ[なれ]|乱れの少|不[撹攪かく]+乱")
_REMOULDED = re.compile("[練繰]り?返|乱した|[撹攪]乱|かく乱|締め?固|突き?固|再構成|再調[整製]")


@dataclass(frozen=True)
class Sample:
    """Its tests are put at its middle."""

    records: Records
    top: float
    depth: float
    number: float
    # '' for the ground as it lies, or as in `specimens`.
    condition: str

    @classmethod
    def of(cls, records: Records, node: Node, remarks: str = "") -> "Sample":
        top, base = (measured(records, "sample", node.first(name), "depth") for name in ("上端深度", "下端深度"))
        disturbed = records.plain(node.first("試料採取情報").text) == 1
        treated = _TREATED.search(f"{words(node.first('試料番号'))} {remarks}")
        condition = TREATED if treated else REMOULDED if disturbed else ""
        depth = round((top + base) / 2, 4) if base > top else top
        return cls(records, top, depth, records.plain(node.first("試料連番").text), condition)

    def condition_of(self, said: str) -> str:
        """That of a specimen of which the sheet says this. Its own words count before the sample's code."""
        if self.condition == TREATED or _TREATED.search(said):
            return TREATED
        if _REMOULDED.search(_INTACT.sub("", said)):
            return REMOULDED
        return "" if _INTACT.search(said) else self.condition

    def add(self, sheet: str, line: int, values: Mapping[str, Any], copied: Collection[str] = ()) -> None:
        """A row, of which the `copied` values give way to those of their own test's sheet."""
        where = {"depth": self.depth, SAMPLE: self.top, SAMPLE_NUMBER: self.number, COPIED: " ".join(copied) or "-"}
        self.records.add(sheet, line, {**where, **values})

    def withdraw(self, sheet: str, line: int, condition: str, names: Collection[str]) -> None:
        """Set a sheet's test aside, and with it these values in the summary, which does not say how it was made."""
        self.records.set_aside(sheet, line, "the test", REASONS[condition])
        hole = self.records.rows[0]
        hole |= {SAMPLE: self.top, WITHDRAWN: " ".join(names)}


def reported_pair(records: Records, sheet: str, cohesion: Node, angle: Node) -> tuple[float, float] | None:
    """c' and phi, if there is an angle. A cohesion that is left empty is none."""
    if not records.plain(angle.text) > 0:
        return None
    c, phi = measured(records, sheet, cohesion, "c_eff"), measured(records, sheet, angle, "phi")
    if np.isnan(phi) or records.plain(cohesion.text) < 0:
        return None
    return float(np.nan_to_num(c)), phi


def shear_test(code: str, name: str) -> str:
    """'UU', 'CU', 'CD', 'box', 'drained box' or '', by the number of its JGS standard, or else by its name."""
    by_code = {"0521": "UU", "0522": "CU", "0523": "CU", "0524": "CD", "0560": "box", "0561": "drained box"}
    if "一面" in name:
        by_name = "drained box" if re.search("定圧|CD", name) else "box"
    else:
        patterns = {"UU": "UU|非圧密", "CU": "CU|(?<!非)圧密非排水", "CD": "CD|圧密排水"}
        named = [test for test, pattern in patterns.items() if re.search(pattern, name)]
        by_name = named[0] if len(named) == 1 else ""
    number = re.search(r"05\d\d", code)
    if not number:
        return by_name
    coded = by_code.get(number[0], "")
    # The four triaxial tests share one DTD, whose number some programs write for all of them.
    if coded == "UU" and by_name in ("CU", "CD"):
        return by_name
    return coded if by_name in ("", coded) or "box" in coded else ""
