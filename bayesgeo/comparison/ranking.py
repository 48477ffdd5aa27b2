"""Which correlation to trust at a site."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import softmax, stdtrit

from bayesgeo.comparison.stacking import stacking_weights
from bayesgeo.correlations.definition import Correlation
from bayesgeo.correlations.library import CorrelationLike, correlation, model_files
from bayesgeo.errors import InputError, count, listing, quietly, suggest, warn
from bayesgeo.fitting import screening
from bayesgeo.fitting.calibration import calibrate
from bayesgeo.formatting import Displayed
from bayesgeo.model.observations import observe
from bayesgeo.model.priors import PriorLike, resolve
from bayesgeo.model.provenance import unfamiliar_soil
from bayesgeo.results.band import Band
from bayesgeo.results.fit import Fit
from bayesgeo.results.stack import Stack
from bayesgeo.soil.filling import Columns
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.table import Rows, as_table, labels

_OTHER_STATES = ("normally consolidated", "remoulded", "reconstituted")
# Before the tests speak, a correlation's weight goes as its band's width to this power.
_SHARPNESS = -4


@dataclass(frozen=True, repr=False, eq=False)
class Ranking(Displayed):
    """Correlations for one property, best first. Get one from `bayesgeo.rank`."""

    quantity: str
    # By id: `tests`, `prior`, the leave-one-out `score` and its `se`, how far it is `behind` the best with that
    # difference's `behind_se`, the typical `error` as a share, and the stacking `weight`.
    table: pd.DataFrame
    # By id: the `reason` why a correlation for this property is not ranked.
    left_out: pd.DataFrame
    fits: Mapping[str, Fit]
    verdict: str
    notes: tuple[str, ...]

    @property
    def leader(self) -> Fit:
        """The fit with the most weight."""
        return self.fits[self.table["weight"].idxmax()]

    def predict(self, rows: Rows = None, test: str | None = None, **inputs: Any) -> Band:
        """The combined band, as `Fit.predict` gives one correlation's."""
        leader = self.leader
        table = leader.data if rows is None else as_table(rows)
        if leader.named_test:
            named = labels(table, "test")
            table = table.assign(test=np.where(named == "", leader.test, named))
        members, errors = {}, []
        with quietly():
            for name, fit in self.fits.items():
                try:
                    members[name] = fit.predict(table, test, **inputs)
                except InputError as error:
                    errors.append(error)
        if not members:
            raise errors[0]
        return Stack(members, self.table.loc[list(members), "weight"].to_numpy(), self.notes)

    def plot(self, ax: Any = None) -> Any:
        """Draw how far each correlation is behind the best on matplotlib axes, and return them."""
        from bayesgeo.plots.comparison import plot_ranking

        return plot_ranking(self, ax=ax)

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        return f"Correlations for {self.quantity}. {self.verdict}", self.table


def rank(
    quantity: str,
    data: Rows,
    prior: PriorLike | Mapping[str, PriorLike] = None,
    seed: int = 0,
    *,
    correlations: Sequence[CorrelationLike] = (),
    keep_wild: bool = False,
) -> Ranking:
    """Calibrate every correlation for `quantity` that the data can feed, and score each on tests left out in turn.

    `correlations` names the ones to use instead, and may hold files of your own, those that need the sampler and
    those made for another soil state. `prior` is as in `calibrate`, or one for each id. By default it is the world's
    where that has seen such soil and not these very tests, else the literature's.
    """
    table = as_table(data)
    return rank_among(quantity, table, *candidates_for(quantity, correlations, table), prior, seed, keep_wild)


def rank_among(
    quantity: str,
    table: pd.DataFrame,
    candidates: Sequence[Correlation],
    left_out: dict[str, str],
    prior: PriorLike | Mapping[str, PriorLike],
    seed: int,
    keep_wild: bool,
) -> Ranking:
    """`rank`, once the candidates are chosen."""
    used = {each.id: set(observe(each, table).used) for each in candidates}
    chosen = _with_tests_in_common(used, left_out)
    if not chosen:
        reasons = " ".join(f"{name}: {reason}" for name, reason in list(left_out.items())[:4])
        raise InputError(f"No correlation for {quantity} can use this table. {reasons} `bayesgeo inspect` says more.")
    with quietly():
        fits = {
            each.id: _cautious_fit(
                each, table, prior.get(each.id) if isinstance(prior, Mapping) else prior, seed, keep_wild
            )
            for each in candidates
            if each.id in chosen
        }
    checks = pd.concat({name: _by_position(fit) for name, fit in fits.items()}, axis=1, join="inner")
    density, low, median, high, measured = (
        checks.xs(column, axis=1, level=1).to_numpy(dtype=float)
        for column in ("log_density", "p05", "p50", "p95", "measured")
    )
    scored = len(density)
    widths = np.log((high - low) / np.abs(median)).mean(axis=0) if scored else _prior_widths(list(fits.values()))
    # Variants of one formula share one voice.
    family = Counter(fit.correlation.inputs for fit in fits.values())
    expected = softmax(_SHARPNESS * widths - np.log([family[fit.correlation.inputs] for fit in fits.values()]))
    behind = density[:, [density.sum(axis=0).argmax()]] - density
    result = pd.DataFrame(
        {
            "tests": [len(fit.used) for fit in fits.values()],
            "prior": [fit.prior.name for fit in fits.values()],
            "score": density.sum(axis=0) if scored else np.nan,
            "se": _standard_error(density),
            "behind": behind.sum(axis=0) if scored else np.nan,
            "behind_se": _standard_error(behind),
            "error": np.median(np.abs(median / measured - 1), axis=0) if scored else np.nan,
            "weight": stacking_weights(density, np.maximum(expected, 1e-6)),
        },
        index=pd.Index(list(fits), name="id"),
    ).sort_values(["score", "weight"], ascending=False)
    notes = [
        f"{name} was made for {fit.correlation.state} clay. It is ranked because you named it."
        for name, fit in fits.items()
        if _other_state(fit.correlation, table)
    ]
    reasons = pd.DataFrame({"reason": left_out}, index=pd.Index(list(left_out), name="id"))
    ordered = {name: fits[name] for name in result.index}
    return Ranking(quantity, result, reasons, ordered, _verdict(result, scored), warn(notes))


def _cautious_fit(chosen: Correlation, table: pd.DataFrame, prior: PriorLike, seed: int, keep_wild: bool) -> Fit:
    """`calibrate`; but a default prior that has not seen such soil, or has seen these tests, gives way."""
    if prior is None:
        population, columns = resolve(chosen, None)[0], Columns(table)
        if unfamiliar_soil(population, {name: columns[name] for name in population.provenance.ranges}):
            prior = "literature"
    fit = calibrate(chosen, table, prior, seed=seed, keep_wild=keep_wild)
    if prior is None and any(screening.COUNTED_TWICE in note for note in fit.notes):
        return calibrate(chosen, table, "literature", seed=seed, keep_wild=keep_wild)
    return fit


def _other_state(chosen: Correlation, table: pd.DataFrame) -> bool:
    """Whether it was made for clay in a state that these rows are not shown to be in. sur is always remoulded."""
    if chosen.state == "normally consolidated":
        ocr = Columns(table)["ocr"]
        return not (np.isfinite(ocr).any() and np.nanquantile(ocr, 0.9) <= 1.3)
    remoulded = chosen.output == "sur" or (len(table) and (labels(table, "state") == "remoulded").all())
    return chosen.state in _OTHER_STATES and not remoulded


def candidates_for(
    quantity: str, named: Sequence[CorrelationLike], table: pd.DataFrame
) -> tuple[list[Correlation], dict[str, str]]:
    """The correlations that the table can feed, and why each other one for this quantity is left out."""
    everything = [correlation(name) for name in ([named] if isinstance(named, str) else named) or model_files()]
    outputs = list(dict.fromkeys(each.output for each in everything))
    if quantity not in outputs or (named and len(outputs) > 1):
        raise InputError(
            f"The correlations give {listing(outputs, most=30)}, not {quantity!r} alone.{suggest(quantity, outputs)}"
        )
    candidates, left_out = [], {}
    for each in (each for each in everything if each.output == quantity):
        columns = Columns(table, [quantity], takes=each.takes)
        ratio, per = each.ratio if each.ratio and each.ratio[0] in table else ("", "")
        lacking = [name for name in each.inputs if not np.isfinite(columns[ratio if name == per else name]).any()]
        if lacking and any(not np.isfinite(columns[name]).any() for name in lacking):
            left_out[each.id] = f"It needs {listing(lacking)}."
        elif not named and _other_state(each, table):
            left_out[each.id] = f"It is for {each.state} clay; name it to use it."
        elif not named and not each.linear:
            left_out[each.id] = "It needs the sampler, which is slow; name it to use it."
        else:
            candidates.append(each)
    return candidates, left_out


def _with_tests_in_common(used: Mapping[str, set[int]], left_out: dict[str, str]) -> list[str]:
    """As many correlations as leave at least half of the best-fed one's tests in common; the baseline aside."""
    most = max((len(rows) for name, rows in used.items() if name != "su-depth"), default=0)
    if not any(used.values()):
        return list(used)
    chosen, common = list[str](), set().union(*used.values())
    for name in sorted(used, key=lambda name: -len(used[name])):
        if not chosen or len(common & used[name]) >= max(most / 2, min(3, len(common)), 1):
            chosen.append(name)
            common &= used[name]
        else:
            left_out[name] = f"It has {count(len(common & used[name]), 'test')} in common with the others: too few."
    return chosen


def _by_position(fit: Fit) -> pd.DataFrame:
    """`Fit.loo`, indexed by position, since a user's index may repeat."""
    tests = fit.tests
    return fit.loo().set_axis(tests.rows[tests.bound == 0])


def _prior_widths(fits: Sequence[Fit]) -> Array:
    with quietly():
        bands = [fit.predict(fit.correlation.typical).quantile().to_numpy()[0] for fit in fits]
    return np.log([(high - low) / abs(median) for low, median, high in bands])


def _standard_error(scores: Array) -> Array | float:
    return np.sqrt(len(scores) * scores.var(axis=0, ddof=1)) if len(scores) > 1 else np.nan


def _verdict(table: pd.DataFrame, scored: int) -> str:
    best, others = table.index[0], table.iloc[1:]
    if not scored:
        return "There is no measured value to score them on, so they cannot be told apart."
    if others.empty:
        return f"Only {best} can be calibrated here."
    # A difference under 2 is no evidence, however small its standard error.
    clear = others["behind"] > np.maximum(stdtrit(max(scored - 1, 1), 0.975) * others["behind_se"], 2)
    tests = count(scored, "test")
    if clear.all():
        return f"On the {tests} in common, {best} predicts clearly best."
    rivals = listing(others.index[~clear])
    return f"On the {tests} in common, {best} scores best, but the data cannot tell it apart from {rivals}."
