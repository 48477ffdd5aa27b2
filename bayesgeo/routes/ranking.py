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
from bayesgeo.routes.ranked import Question
from bayesgeo.routes.ranker import Priors, Ranker
from bayesgeo.soil.table import Rows, as_table, with_columns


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
        """
        bands = {name: inputs.pop(name) for name in list(inputs) if isinstance(inputs[name], Band)}
        table = with_columns(self._ranker.data if rows is None else rows, inputs)
        stressed = self.quantity == "eoed" and any(measured(each, "eoed_stress") for each in (table, self._ranker.data))
        if stressed and not (test or bands or self._ranker.named.get("eoed")):
            with quietly():
                band = at_own_stress(self._ranker, table, lean=False)
        else:
            band = self._ranker.combined(self._ranked, table, test, bands)
        warn(note for note in band.notes if note not in self.notes)
        return band

    def plot(self, ax: Any = None) -> Any:
        """Draw how far each correlation is behind the best on matplotlib axes, and return them."""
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
    """Calibrate every correlation for `quantity` that the data can feed, and score each on tests left out in turn.

    `correlations` names the ones to use instead, and may hold files of your own, those that need the sampler and
    those made for another soil state. `prior` is as in `calibrate`, or one for each id. By default it is the world's,
    where one ships; a correlation that the given one is not for takes that default.
    """
    table = as_table(data).copy()
    if not (prior is None or isinstance(prior, Mapping) or str(prior).lower() == "literature"):
        prior = _for_those_that_have_it(
            prior, choosing.candidates_for(quantity, correlations, table, set(LINKS.values()))[0]
        )
    return Ranking(Ranker(table, prior, seed, keep_wild, {quantity: correlations}), quantity)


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
