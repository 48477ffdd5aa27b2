"""Which correlation to trust at a site: `rank`, and what it returns."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from bayesgeo.correlations.definition import Correlation
from bayesgeo.correlations.library import CorrelationLike
from bayesgeo.errors import InputError, quietly, warn
from bayesgeo.formatting import Displayed
from bayesgeo.model.priors import PriorLike, resolve
from bayesgeo.notes import Note
from bayesgeo.results.band import Band
from bayesgeo.results.fit import Fit
from bayesgeo.routes import candidates as choosing
from bayesgeo.routes.along_curve import at_own_stress
from bayesgeo.routes.candidates import LINKS, measured
from bayesgeo.routes.priors import Priors, by_id
from bayesgeo.routes.ranked import Question
from bayesgeo.routes.ranker import Ranker
from bayesgeo.soil.table import Rows, as_table, labels, with_columns


class Ranking(Displayed):
    """Correlations for one property, best first. Get one from `bayesgeo.rank`."""

    def __init__(self, ranker: Ranker, quantity: str) -> None:
        self._ranker, self._ranked = ranker, ranker.rank(Question(quantity))

    @property
    def quantity(self) -> str:
        """The property that the correlations give."""
        return self._ranked.quantity

    @property
    def table(self) -> pd.DataFrame:
        """By id: `tests`, `prior`, the leave-one-out `score` and its `se`, how far it is `behind` the best with that
        difference's `behind_se`, the typical `error` as a share, and the stacking `weight`."""
        return self._ranked.table

    @property
    def left_out(self) -> pd.DataFrame:
        """By id, the `reason` why a correlation for this property is not ranked."""
        return self._ranked.left_out

    @property
    def fits(self) -> Mapping[str, Fit]:
        """By id, each ranked correlation's fit."""
        return self._ranked.fits

    @property
    def verdict(self) -> str:
        """Whether the data can tell the best from the others, in a sentence."""
        return self._ranked.verdict

    @property
    def notes(self) -> tuple[Note, ...]:
        return self._ranked.notes

    def predict(self, rows: Rows = None, test: str | None = None, **inputs: Any) -> Band:
        """The combined band, as `Fit.predict` gives one correlation's. It fills every row that it can.

        An input that a row lacks is itself estimated, and the band's `route` shows how. eoed is for each row's
        `eoed_stress`, along the oedometer curve.

        Args:
            rows: A table in the package's names and units; by default the one that was ranked.
            test: The type of test to predict, such as "vane"; by default each row's own, or else the site's commonest.
            **inputs: Columns to set, in the package's units. One may be a band at the same rows, whose uncertainty is
                then carried through.

        Returns:
            A band.

        Example:
            >>> route = ranking.predict(test="vane").route
        """
        bands = {name: inputs.pop(name) for name in list(inputs) if isinstance(inputs[name], Band)}
        table = with_columns(self._ranker.data if rows is None else rows, inputs)
        stressed = self.quantity == "eoed" and any(measured(each, "eoed_stress") for each in (table, self._ranker.data))
        if stressed and self._ranker.family != "sand" and not (test or bands or self._ranker.named.get("eoed")):
            with quietly():
                band = at_own_stress(self._ranker, table)
        else:
            band = self._ranker.combined(self._ranked, table, test, bands)
            band = band if bands else self._ranker.informed(band)
        warn(note for note in band.notes if note not in self.notes)
        return band

    def plot(self, ax: Any = None) -> Any:
        """Draw how far each correlation is behind the best.

        Args:
            ax: The matplotlib axes to draw on; by default new ones.

        Returns:
            The axes.

        Example:
            >>> ax = ranking.plot()
        """
        from bayesgeo.plots.comparison import plot_ranking

        return plot_ranking(self, ax=ax)

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        return f"Correlations for {self.quantity}. {self.verdict}", self.table


def rank(
    quantity: str,
    data: Rows,
    prior: Priors = None,
    seed: int = 0,
    *,
    correlations: Sequence[CorrelationLike] = (),
    keep_wild: bool = False,
) -> Ranking:
    """Calibrate every correlation for a property that the data can feed, and score each on tests left out in turn.

    A table with both clay and sand is ranked for its clay, unless only a sand's correlations can use it.

    Args:
        quantity: The property, such as "su".
        data: A table of tests in the package's names and units (m, kPa, %), such as `read` gives.
        prior: As in `calibrate`, or a dict with one for each id. A correlation that it is not for takes its default.
        seed: A whole number from 0 up. The same seed gives the same answer.
        correlations: The ids or model files to use instead. They may include those that need the sampler, and those
            made for another soil state.
        keep_wild: Whether to keep a wild value on the favourable side, which is otherwise left out as a slip.

    Returns:
        A ranking.

    Example:
        >>> ranking = bg.rank("su", bg.dataset("example-site"))
        >>> band = ranking.predict()
    """
    table = as_table(data).copy()
    prior = by_id(prior, table)
    family = _family_for(quantity, correlations, table)
    if family and not correlations and (soil := labels(table, "soil")).any():
        # Beside rows that are logged, one that is not is taken for clay, as everywhere.
        table["soil"] = [own or "clay" for own in soil]
    if not (prior is None or isinstance(prior, Mapping) or str(prior).lower() == "literature"):
        prior = _for_those_that_have_it(
            prior, choosing.candidates_for(quantity, correlations, table, set(LINKS.values()), family)[0]
        )
    return Ranking(Ranker(table, prior, seed, keep_wild, {quantity: correlations}, taken_as=family), quantity)


def _family_for(quantity: str, named: Sequence[CorrelationLike], table: pd.DataFrame) -> str:
    """'sand' where its correlations are named, or the table has sand and nothing is to be had of its clay; else ''."""
    if named:
        return "sand" if all(each.is_for_sand for each in choosing.correlations_for(quantity, named)) else ""
    if all(each.is_for_sand for each in choosing.correlations_for(quantity, ())):
        return "sand"
    if {"sand", "gravel"}.isdisjoint(labels(table, "soil")):
        return ""
    return "" if choosing.candidates_for(quantity, (), table, set(LINKS.values()))[0] else "sand"


def _for_those_that_have_it(prior: PriorLike, candidates: Sequence[Correlation]) -> dict[str, PriorLike]:
    """One prior by name or by file, for each correlation that it fits; an error if that is none."""
    found, errors = {}, []
    for each in candidates:
        try:
            resolve(each, prior)
            found[each.id] = prior
        except InputError as error:
            errors.append(error)
    if errors and not found:
        raise errors[0]
    return found
