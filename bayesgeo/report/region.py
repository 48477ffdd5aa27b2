"""The page on an archive's soils, as one HTML file that needs no network."""

from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd

from bayesgeo.archive.groups import LEAST_PROJECTS, LEAST_TESTS, MARGIN
from bayesgeo.archive.material import main_family
from bayesgeo.archive.showing import WORDS_DEPTH, Shown, shown, strength_by_words
from bayesgeo.curves.prior import CURVE
from bayesgeo.errors import count
from bayesgeo.formatting import figure
from bayesgeo.joint.prior import JOINT
from bayesgeo.model.archive import ArchivePriors
from bayesgeo.model.findings import LEAST_LAYERS, MOST_OUTSIDE, Finding, Score
from bayesgeo.pace import briskly
from bayesgeo.progress import step
from bayesgeo.report import words
from bayesgeo.report.figures.canvas import LOOK, png
from bayesgeo.report.figures.region import of_correlation
from bayesgeo.report.page import embedded, template
from bayesgeo.soil.quantities import TEST_NAMES
from bayesgeo.strength import prior as field
from bayesgeo.version import __version__

# Errors that differ by less than this share are called the same.
_SAME = 0.03


def region_page(priors: ArchivePriors) -> str:
    """Fill the template. Every value is escaped."""
    step("Writing the page ...", slow=True)
    with briskly(), mpl.rc_context(LOOK):
        every = [_section(shown(own, priors.findings[name]), priors) for name, own in priors.populations.items()]
    topics: dict[str, list[dict[str, Any]]] = {}
    # A property's first correlation stands for it: the best tested formula, of those whose shipped prior was learned.
    every.sort(key=lambda each: (each["baseline"], each["judged"], -each["tests"]))
    order = words.in_order([each["quantity"] for each in every])
    for each in sorted(every, key=lambda x: (x["family"] != "clay", order.index(x["quantity"]))):
        topics.setdefault(each["topic"], []).append(each)
    return template("region.html.j2").render(
        priors=priors,
        investigations=count(priors.projects, "investigation"),
        topics=topics,
        logs=_logs(priors),
        curve=priors.findings.get(CURVE),
        joint=priors.findings.get(JOINT),
        failed=[f"{each['author']} ({each['id']})" for each in every if each["fails"]],
        listed=priors.investigations.to_dict("records"),
        grouped=not priors.groups.empty,
        least={"layers": LEAST_LAYERS, "projects": LEAST_PROJECTS, "tests": LEAST_TESTS, "margin": f"{MARGIN:.0%}"},
        version=__version__,
    )


def _section(each: Shown, priors: ArchivePriors) -> dict[str, Any]:
    chosen, author = each.correlation, words.author(each.correlation)
    family = main_family(chosen)
    soil = "" if family == "clay" else f" of {family}"
    groups, pairs = (x[x["correlation"] == chosen.id] if len(x) else x for x in (priors.groups, priors.pairs))
    return {
        **{"id": chosen.id, "quantity": chosen.output, "family": family, "judged": each.beside == "literature"},
        "baseline": chosen.is_baseline,
        "topic": f"{words.title(chosen.output)} {words.symbol(chosen.output)}{soil}",
        "author": author[:1].upper() + author[1:],
        "formula": words.formula(chosen, named=True),
        "test": TEST_NAMES.get(each.test, ""),
        "picture": embedded(png(of_correlation(each, priors.name))) if each.curves else "",
        "coefficients": [
            (
                name.replace("_", ""),
                _signed(figure(row["published"])) or "–",
                _ranged(row["world"]),
                _ranged(row["own"]),
            )
            for name, row in each.coefficients.iterrows()
        ],
        "groups": [row | {"bias": _ranged([row[f"bias{x}"] for x in ("", "_low", "_high")])} for row in _rows(groups)],
        "over": "published" if chosen.all_published else "starting",
        "different": [
            (row["first"], row["second"], _ranged([row[f"ratio{x}"] for x in ("", "_low", "_high")], 2))
            for row in _rows(pairs)
            if row["different"]
        ],
        **_verdict(each.finding, priors.populations[chosen.id].tail_side),
    }


def _rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    return table.to_dict("records")


def _verdict(finding: Finding, side: int) -> dict[str, Any]:
    """What leaving each project out showed, in words. `side` is -1 where low values are the unsafe ones."""
    own, shipped = finding.own, finding.shipped
    counts = {name: getattr(finding, name) for name in ("projects", "layers", "tests", "known")}
    if own.layers < LEAST_LAYERS:
        return counts | {"error": "", "width": "", "outside": "", "holds": "too few layers to tell", "fails": False}
    return counts | {
        "error": _change(own.crps / shipped.crps, "smaller", "larger"),
        "width": _change(own.width / shipped.width, "narrower", "wider"),
        "outside": f"{own.outside(side):.0%}; {own.outside(-side):.0%}",
        "holds": _holds(own, side),
        "fails": own.fails(side),
    }


def _holds(score: Score, side: int) -> str:
    if score.fails(side):
        return "no: too many on the unsafe side"
    if score.outside(side) > MOST_OUTSIDE:
        return "doubtful: the layers are few"
    return "cautious" if score.fails(-side) else "yes"


def _change(ratio: float, less: str, more: str) -> str:
    return "about the same" if abs(ratio - 1) < _SAME else f"{abs(ratio - 1):.0%} {less if ratio < 1 else more}"


def _ranged(ends: Sequence[float], digits: int = 3) -> str:
    """'4.52 (3.9 to 5.2)'"""
    median, low, high = ends
    return (
        _signed(f"{figure(median, digits)} ({figure(low, digits)} to {figure(high, digits)})")
        if np.isfinite(median)
        else "–"
    )


def _signed(text: str) -> str:
    return text.replace("-", "−")


def _logs(priors: ArchivePriors) -> dict[str, Any] | None:
    if not (own := priors.other(field.FIELD, field.field_prior_from)):
        return None
    world, here = (strength_by_words(each) for each in (field.shipped_prior(), own))
    rows = [(word, *(_ranged(x.loc[word, [1, 0, 2]].tolist(), 2) for x in (world, here))) for word in world.index]
    return {"rows": rows, "depth": f"{WORDS_DEPTH:g}", **_verdict(priors.findings[field.FIELD], -1)}
