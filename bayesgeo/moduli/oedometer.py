"""The constrained modulus and mv of each clay layer, under a load or over a range of stress."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from bayesgeo.comparison.candidates import measured
from bayesgeo.comparison.ranking import Priors, Question, Ranker
from bayesgeo.curves.band import CurveBand
from bayesgeo.curves.loading import Loading
from bayesgeo.errors import InputError, count, warn
from bayesgeo.fitting.calibration import uncalibrated
from bayesgeo.formatting import Displayed
from bayesgeo.moduli.layered import Layered, gathered_notes, summary
from bayesgeo.moduli.settlement import Settlement, settlement
from bayesgeo.results.averages import FEWER_DRAWS
from bayesgeo.results.band import Band
from bayesgeo.soil.filling import Columns
from bayesgeo.soil.layers import Spans
from bayesgeo.soil.quantities import QUANTITIES
from bayesgeo.soil.table import Rows, numbers
from bayesgeo.soil.thinning import thicknesses

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True, repr=False, eq=False)
class Oedometer(Displayed):
    """Each layer's oedometer curve. Get one from `bayesgeo.oedometer`."""

    # A row for each layer and property: the `best` value of its mean, `low` and `high` which hold 90%, what it is
    # `for`, what it `rests on`, and its `route`.
    table: pd.DataFrame
    notes: tuple[str, ...]
    # Not public.
    layered: Layered
    loading: Loading
    bands: Mapping[str, CurveBand]

    def predict(
        self,
        rows: Rows = None,
        quantity: str = "eoed",
        *,
        load: Any = None,
        stress: Any = None,
        layer: str | None = None,
    ) -> Band:
        """The band of "eoed" or "mv" at rows of one layer; by default its own rows, under the table's load."""
        if quantity not in ("eoed", "mv"):
            raise InputError(f"The quantity is {quantity!r}. Use 'eoed' or 'mv'; `draws` gives cc, cr and sigma_p.")
        ranker, table = self.layered.holding(rows, layer)
        loading = self.loading if load is None and stress is None else Loading.of(load, stress)
        return ranker.curve_band(table, loading, True, quantity)

    def draws(self, rows: Rows = None, size: int = 1000, seed: int = 0, *, layer: str | None = None) -> "xr.Dataset":
        """Possible grounds, as (draw, row): eoed, with the sigma_p, modulus_number, cc and cr of the same curves."""
        ranker, table = self.layered.holding(rows, layer)
        band = ranker.curve_band(table, self.loading, True)
        eoed = band.draws(size, seed)
        others = {
            name: eoed.copy(data=values).assign_attrs(units=QUANTITIES[name].unit)
            for name, values in band.parameters(size, seed).items()
        }
        return eoed.to_dataset().assign(others)

    def settlement(self, load: Any = None, *, along_cr: bool = False) -> Settlement:
        """The clay's primary settlement at one place on the site. `load` is in kPa, or a function of the depth.

        Below sigma_p it follows a specimen's first loading, which sampling softens; or with `along_cr`, its unloading.
        """
        if load is None and self.loading.load is None:
            raise InputError("A settlement needs a load. Give it in kPa, as in settlement(40).")
        return settlement(self.layered, self.loading if load is None else Loading.of(load, None), along_cr)

    def plot(self, ax: Any = None, layer: str | None = None) -> Any:
        """Draw a layer's modulus against stress, with its specimens' steps; by default the best-tested layer's."""
        from bayesgeo.plots.moduli import plot_oedometer

        return plot_oedometer(self, ax=ax, layer=layer)

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        return "Each layer's mean, from its oedometer curve; low and high hold 90%", self.table.drop(columns="route")


def oedometer(
    data: Rows,
    load: Any = None,
    stress: tuple[float, float] | None = None,
    layers: Spans | None = None,
    prior: Priors = None,
    seed: int = 0,
    *,
    keep_wild: bool = False,
) -> Oedometer:
    """Calibrate each clay layer's oedometer curve on its tests, or reach it from whatever else was measured.

    The modulus is for a `load` in kPa on top of the stress in the ground, by default 100, or for one range of `stress`.
    `layers` is {name: (top, base)}, in place of the table's own.
    """
    loading, layered = Loading.of(load, stress), Layered.of(data, layers, prior, seed, keep_wild)

    def job(ranker: Ranker) -> tuple[CurveBand, list[dict[str, Any]]]:
        band = ranker.curve_band(ranker.standing, loading, True)
        rows = [*curve_rows(band, layered), *_in_time(ranker, band, layered)]
        band.forget_draws()
        return band, rows

    done, failed = layered.each(job)
    table = pd.DataFrame([{"layer": name, **row} for name, (_, rows) in done.items() for row in rows])
    bands = {name: band for name, (band, _) in done.items()}
    return Oedometer(table, warn([*layered.notes, *failed, *gathered_notes(bands)]), layered, loading, bands)


def curve_rows(band: CurveBand, layered: Layered) -> Iterator[dict[str, Any]]:
    """The layer's modulus and mv, and the numbers of the curves that give them."""
    eoed, specimens = layered.means(band), len(band.curves.specimens)
    about = {
        "for": band.ranges.words,
        "rests on": count(specimens, "specimen") if specimens else "no oedometer test",
        "route": band.route,
    }
    yield _row("eoed", eoed) | about
    yield _row("mv", 1000 / eoed) | about
    for name, draws in _layer_means(band, layered).items():
        yield _row(name, draws) | about | {"for": "the same curve"}


def _layer_means(band: CurveBand, layered: Layered) -> dict[str, np.ndarray]:
    weight = thicknesses(numbers(band.rows, "depth")[band.filled], layered.span(band))
    rows = {name: draws[:, band.filled] for name, draws in band.parameters(FEWER_DRAWS, layered.seed).items()}
    return {name: 1 / (1 / x @ weight) if name == "modulus_number" else x @ weight for name, x in rows.items()}


def _in_time(ranker: Ranker, curves: CurveBand, layered: Layered) -> Iterator[dict[str, Any]]:
    """cv and creep, from the layer's tests of each; or else for stresses past sigma_p, where they can be reached."""
    for quantity, rule in (("cv", _cv_by_the_chart), ("c_alpha", _creep_by_cc)):
        tested, about = measured(ranker.data, quantity), {"for": "a stress past sigma_p", "rests on": "no test"}
        with suppress(InputError):
            if tested and (ranking := ranker.rank(Question(quantity, lean=True))).tests:
                band = ranking.predict(curves.rows)
                about = {"for": "the step of the tests' eoed", "rests on": count(ranking.tests, "test")}
                yield _row(quantity, layered.means(band)) | about | {"route": band.route}
                continue
        draws, route = rule(curves, layered)
        if tested or np.isfinite(draws).all():
            about["rests on"] += ": those given need w or wl beside them" * tested
            yield _row(quantity, draws) | about | {"route": route}


def _cv_by_the_chart(curves: CurveBand, layered: Layered) -> tuple[np.ndarray, str]:
    # The learned prior is mostly of silty clay below sigma_p, which would be on the unsafe side.
    chart, columns = uncalibrated("cv-navfac", "literature", layered.seed), Columns(curves.rows)
    inside = np.isfinite(columns["wl"]) & ~chart.correlation.ranges[0].outside(columns)
    return (layered.means(chart.predict(curves.rows[inside])), "wl → cv") if inside.any() else (np.full(1, np.nan), "")


def _creep_by_cc(curves: CurveBand, layered: Layered) -> tuple[np.ndarray, str]:
    cc = _layer_means(curves, layered)["cc"]
    band = uncalibrated("c-alpha-mesri", "literature", layered.seed).predict(curves.rows, cc=np.median(cc))
    return layered.means(band)[: len(cc)] * cc / np.median(cc), band.route


def _row(quantity: str, draws: np.ndarray) -> dict[str, Any]:
    return {"property": quantity, "unit": QUANTITIES[quantity].unit, **summary(draws)}
