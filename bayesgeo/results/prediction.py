"""The band of one fit at new rows, some of whose inputs may themselves be bands."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from bayesgeo.engines.convergence import UNTRUSTED
from bayesgeo.engines.posterior import SitePosterior
from bayesgeo.errors import InputError, count, listing, suggest, warn
from bayesgeo.model.observations import why_not
from bayesgeo.model.provenance import region_notes, unfamiliar_soil
from bayesgeo.model.terms import UNSTATED, added_columns
from bayesgeo.results.band import Band
from bayesgeo.results.forecast import Forecast, NewRows
from bayesgeo.results.mixture import mixture_quantiles
from bayesgeo.soil.filling import Columns
from bayesgeo.soil.quantities import QUANTITIES, Array
from bayesgeo.soil.table import check_test, groups, labels, strength_tests

if TYPE_CHECKING:
    from bayesgeo.results.fit import Fit

# Rows at a time, so that a million need no more memory than their table.
_CHUNK = 1000
_CHAIN_DRAWS = 8000


class Prediction(Band):
    """See `Fit.predict`."""

    def __init__(self, fit: "Fit", rows: pd.DataFrame, test: str | None, upstream: Mapping[str, Band]) -> None:
        correlation = fit.correlation
        for name, band in upstream.items():
            _check_link(correlation.output, rows, name, band)
        self._fit, self._upstream, self.rows, self.quantity = fit, upstream, rows, correlation.output
        self.basis = "; then ".join([*(band.basis for band in upstream.values()), fit.basis])
        # Until draws are asked for, a chained input stands at its median.
        medians = {name: band._quantiles(np.array([0.5]))[:, 0] for name, band in upstream.items()}
        columns = correlation.columns(rows, medians) if len(rows) else Columns(rows)
        self._columns, inputs = columns, {name: columns[name] for name in correlation.inputs}
        reason = why_not(correlation, rows, inputs)
        self._site, self._region = labels(rows, "site"), labels(rows, "region")
        if len(fit.sites) == 1:
            self._site[self._site == ""] = fit.sites[0]
        self._test = strength_tests(rows) if self.quantity == "su" else np.full(len(rows), "", dtype=object)
        if test is not None:
            if self.quantity != "su":
                raise InputError(
                    f"A test type applies to su, and {correlation.id} gives {self.quantity}. Leave it out."
                )
            self._test[:] = check_test(test)
        self._usable = np.flatnonzero(reason == "")
        self._apart = np.zeros(len(rows), dtype=bool)
        new, beyond = np.ones((2, len(rows)), dtype=bool)
        location, tested = labels(rows, "location"), labels(fit.data, "location")
        for forecast, at in self._groups():
            site = forecast.site
            self._test[at[self._test[at] == ""]] = site.test if len(site) else fit._test_at_new_site
            if len(site):
                new[at], beyond[at] = False, False
                for name, seen in {**site.inputs, "depth": site.depth}.items():
                    if np.isfinite(seen).any():
                        beyond[at] |= (columns[name][at] < np.nanmin(seen)) | (columns[name][at] > np.nanmax(seen))
                # One borehole cannot show how far its ups and downs carry to the next.
                if len(holes := set(tested[site.rows])) == 1 and "" not in holes:
                    self._apart[at] = (location[at] != "") & (location[at] != holes.pop())
            elif fit.sites:
                beyond[at] = False
                for name in correlation.inputs:
                    seen = np.concatenate([other.inputs[name] for other in fit._pool.sites])
                    beyond[at] |= (inputs[name][at] < seen.min()) | (inputs[name][at] > seen.max())
        outside = np.zeros(len(rows), dtype=bool)
        for published in correlation.ranges:
            outside |= published.outside(columns)
        for band in upstream.values():
            outside |= band.marks["outside_published"].to_numpy()
            beyond |= band.marks["outside_calibrated"].to_numpy()
        filled = reason == ""
        marks = {"outside_published": outside, "outside_calibrated": beyond, "new_site": new}
        self.marks = pd.DataFrame({name: mark & filled for name, mark in marks.items()}, index=rows.index)
        if self.quantity == "su":
            self.marks["test"] = pd.Categorical(np.where(filled, self._test, ""))
        self.marks["reason"] = pd.Categorical(reason)
        inherited = [*(note for band in upstream.values() for note in band.notes), *fit.notes]
        self.notes = tuple(dict.fromkeys([*inherited, *warn(self._doubts())]))

    @property
    def leading(self) -> "Prediction":
        return self

    def published(self) -> Array:
        """The published value at each row; in a chain, at the median of the earlier step."""
        correlation = self._fit.correlation
        values = correlation.published({name: self._columns[name] for name in correlation.inputs})
        return values if all(c.published for c in correlation.coefficients) else np.full(len(self), np.nan)

    def posterior_at(self, row: int) -> SitePosterior:
        """The posterior of a row's site."""
        return (self._fit._forecasts.get(self._site[row]) or self._fit._new_site(self._region[row])).posterior

    def _doubts(self) -> list[str]:
        fit, marks = self._fit, self.marks
        notes = [note for note in fit.notes if note.startswith(UNTRUSTED)]
        for reason, number in marks["reason"].value_counts(sort=False).items():
            if reason:
                notes.append(f"{count(number, 'row')} left empty: {reason}.")
        new = marks["new_site"].to_numpy()
        if fit.sites and new.any():
            names = [name or "the rows that name no site" for name in pd.unique(self._site[new])]
            notes.append(f"Taken as a new site, with no tests of its own and a wider band: {listing(names)}.")
        if new.any():
            notes += region_notes(fit.prior, list(pd.unique(self._region[new])))
            soil = {name: self._columns[name][new] for name in fit.prior.provenance.ranges if name != self.quantity}
            notes += unfamiliar_soil(fit.prior, soil)
        if number := marks["outside_published"].sum():
            ranges = (
                listing(r for r in fit.correlation.ranges if r.outside(self._columns).any()) or "of an earlier step"
            )
            notes.append(f"{count(number, 'row')} outside the published range ({ranges}).")
        if fit.sites and (number := marks["outside_calibrated"].sum()):
            notes.append(f"{count(number, 'row')} beyond the inputs or depths of the tests: the band extrapolates.")
        unstated = self.quantity == "su" and UNSTATED in fit._observations.test[fit._observations.used]
        if unstated and set(pd.unique(self._test[self._usable])) - {UNSTATED}:
            notes.append("Some tests name no type, so the step to the type predicted is uncertain. Add `test`.")
        return notes

    def _groups(self) -> Iterator[tuple[Forecast, Array]]:
        """Each site's forecast and usable rows."""
        for name, within in groups(self._site[self._usable]).items():
            at = self._usable[within]
            if name in self._fit._forecasts:
                yield self._fit._forecasts[name], at
            else:
                for region, inner in groups(self._region[at]).items():
                    yield self._fit._new_site(region), at[inner]

    def _new_rows(self, forecast: Forecast, at: Array, given: Mapping[str, Array] | None = None) -> NewRows:
        columns = self._columns.subset(at, given)
        inputs = {name: columns[name] for name in self._fit.correlation.inputs}
        added = added_columns(forecast.population, inputs, columns, self._test[at])
        return NewRows(inputs, added, self._columns["depth"][at], self._apart[at])

    def _quantiles(self, levels: Array) -> Array:
        scale = self._fit.correlation.scale
        if not self._upstream:
            return scale.back(self._known_input_quantiles(levels))
        # The draws' own noise must not make a chain narrower than it would be with its inputs known.
        with_median = np.append(levels, 0.5)
        known, result = self._known_input_quantiles(with_median), np.full((len(self), len(levels)), np.nan)
        drawn = np.quantile(scale.forward(self._chain_sample[:, self._usable]), with_median, axis=0).T
        own, least = (q[:, :-1] - q[:, -1:] for q in (drawn, known[self._usable]))
        result[self._usable] = drawn[:, -1:] + np.where(np.abs(own) > np.abs(least), own, least)
        return scale.back(result)

    @cached_property
    def _chain_sample(self) -> Array:
        return self.sample(_CHAIN_DRAWS if len(self) < 500 else _CHAIN_DRAWS // 4)

    def _known_input_quantiles(self, levels: Array) -> Array:
        result = np.full((len(self), len(levels)), np.nan)
        for forecast, at in self._groups():
            for start in range(0, len(at), _CHUNK):
                chunk = at[start : start + _CHUNK]
                mean, sd = forecast.moments(self._new_rows(forecast, chunk))
                result[chunk] = mixture_quantiles(forecast.components.weight, mean, sd, levels)
        return result

    def _draws(self, size: int, seed: int) -> Array:
        drawn = {name: band._draws(size, seed) for name, band in self._upstream.items()}
        result = np.full((size, len(self)), np.nan)
        stream = [seed, self._fit._stream]
        for number, (forecast, at) in enumerate(self._groups(), start=1):
            rng = np.random.default_rng([*stream, number])
            sample = forecast.posterior.sample(size, np.random.default_rng(stream) if len(forecast.site) else rng)
            given = {name: values[:, at] for name, values in drawn.items()}
            values = forecast.draws(self._new_rows(forecast, at, given), sample, rng)
            # A draw for which the formula is undefined is no possible soil; the row's other draws stand in.
            for row in np.flatnonzero(~np.isfinite(values).all(axis=0)):
                defined = np.isfinite(values[:, row])
                if defined.any():
                    values[~defined, row] = rng.choice(values[defined, row], (~defined).sum())
            result[:, at] = values
        return self._fit.correlation.scale.back(result)


def _check_link(output: str, rows: pd.DataFrame, name: str, band: Band) -> None:
    if name not in QUANTITIES:
        raise InputError(f"{name} is not a quantity.{suggest(name, QUANTITIES)} Name the input that the band gives.")
    if band.quantity != name or name in (output, "depth"):
        raise InputError(f"The band given as {name} is of {band.quantity}, and {output} is being predicted. Swap it.")
    if not band.rows.index.equals(rows.index):
        raise InputError(f"The band of {name} is for other rows than these. Predict both on the same table.")
