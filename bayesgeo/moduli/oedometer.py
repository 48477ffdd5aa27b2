"""The constrained modulus and mv of each clay layer, under a load or over a range of stress."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from bayesgeo.curves.band import CurveBand
from bayesgeo.curves.indices import IndexBand
from bayesgeo.curves.loading import Loading
from bayesgeo.errors import InputError, count, warn
from bayesgeo.fitting.calibration import uncalibrated
from bayesgeo.formatting import Displayed
from bayesgeo.joint.prior import joint_among
from bayesgeo.joint.screening import STIFF_SU, strength_at_rows
from bayesgeo.moduli.layered import Layered, chosen_layer, gathered_notes, summary
from bayesgeo.moduli.settlement import Column, Settlement, ground_columns, settlement
from bayesgeo.notes import Note
from bayesgeo.results.band import Band
from bayesgeo.routes.along_curve import curve_band
from bayesgeo.routes.candidates import measured, without
from bayesgeo.routes.priors import Priors
from bayesgeo.routes.ranked import Question
from bayesgeo.routes.ranker import Ranker
from bayesgeo.soil.filling import Columns
from bayesgeo.soil.layers import Spans
from bayesgeo.soil.quantities import QUANTITIES, Array
from bayesgeo.soil.table import Rows

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True, repr=False, eq=False)
class Oedometer(Displayed):
    """Each layer's oedometer curve. Get one from `bayesgeo.oedometer`."""

    # A row for each layer and property: the `best` value of its mean, `low` and `high` which hold 90%, what it is
    # `for`, what it `rests on`, and its `route`.
    table: pd.DataFrame
    notes: tuple[Note, ...]
    _layered: Layered
    _loading: Loading
    _bands: Mapping[str, CurveBand]

    def predict(
        self,
        rows: Rows = None,
        quantity: str = "eoed",
        *,
        load: Any = None,
        stress: Any = None,
        layer: str | None = None,
    ) -> Band:
        """The band of the modulus at rows of one layer.

        Args:
            rows: The rows of one layer, in the package's names and units; by default its own.
            quantity: "eoed" in kPa, or "mv" in m²/MN.
            load: In kPa, or a function of the depth in m; by default that of `table`.
            stress: (from, to) in kPa: one range of effective stress for eoed, in place of a load.
            layer: The layer's name. It is needed where the rows do not show which one is meant.

        Returns:
            A band.

        Example:
            >>> band = oedometer.predict(quantity="mv", stress=(100, 200))
        """
        if quantity not in ("eoed", "mv"):
            raise InputError(f"The quantity is {quantity!r}. Use 'eoed' or 'mv'; `draws` gives cc, cr and sigma_p.")
        ranker, table = self._layered.holding(rows, layer)
        loading = self._loading if load is None and stress is None else Loading.of(load, stress)
        return curve_band(ranker, table, loading, quantity)

    def draws(self, rows: Rows = None, size: int = 1000, seed: int = 0, *, layer: str | None = None) -> "xr.Dataset":
        """Possible grounds: eoed, with the sigma_p, modulus_number, cc and cr of the same curves.

        Args:
            rows: The rows of one layer, in the package's names and units; by default its own.
            size: How many draws.
            seed: A whole number from 0 up. The same seed gives the same answer.
            layer: The layer's name. It is needed where the rows do not show which one is meant.

        Returns:
            A Dataset with the dimensions (draw, row). eoed and sigma_p are in kPa.

        Example:
            >>> oedometer.draws(size=100)["cc"].dims
            ('draw', 'row')
        """
        ranker, table = self._layered.holding(rows, layer)
        band = curve_band(ranker, table, self._loading)
        eoed = band.draws(size, seed)
        others = {
            name: eoed.copy(data=values).assign_attrs(units=QUANTITIES[name].unit)
            for name, values in band.parameters(size, seed).items()
        }
        return eoed.to_dataset().assign(others)

    def settlement(self, load: Any = None, *, along_cr: bool = False) -> Settlement:
        """The clay's primary settlement at one place on the site.

        Args:
            load: In kPa, or a function of the depth in m; by default that of `table`.
            along_cr: Whether, below sigma_p, to follow a specimen's unloading, and not its first loading, which
                sampling softens.

        Returns:
            A settlement, in mm.

        Example:
            >>> table = oedometer.settlement(40).table
        """
        if load is None and self._loading.load is None:
            raise InputError("A settlement needs a load. Give it in kPa, as in settlement(40).")
        columns = self._columns if load is None else ground_columns(self._layered, Loading.of(load, None))
        return settlement(self._layered, *columns, along_cr)

    @cached_property
    def _columns(self) -> tuple[dict[str, Column], list[Note]]:
        """Under the table's own load, drawn once for both ways of settling."""
        return ground_columns(self._layered, self._loading)

    def plot(self, ax: Any = None, layer: str | None = None) -> Any:
        """Draw a layer's modulus against stress, with its specimens' steps.

        Args:
            ax: The matplotlib axes to draw on; by default new ones.
            layer: Its name; by default the best-tested one.

        Returns:
            The axes.

        Example:
            >>> ax = oedometer.plot()
        """
        from bayesgeo.plots.moduli import draw_curves

        layer = chosen_layer({name: (len(x.curves.specimens), len(x)) for name, x in self._bands.items()}, layer)
        return draw_curves(self._bands[layer], layer, ax)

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

    Args:
        data: A table of tests in the package's names and units (m, kPa, %), such as `read` gives.
        load: The rise in stress on top of that in the ground, in kPa, or a function of the depth in m; by default 100.
        stress: (from, to) in kPa: one range of effective stress for eoed, in place of a load.
        layers: {name: (top, base)} in m of depth, in place of the table's own layers.
        prior: "literature", the priors from `learn` or their file, or a dict with a prior for each correlation's id.
            By default "world", where one ships.
        seed: A whole number from 0 up. The same seed gives the same answer.
        keep_wild: Whether to keep a wild value on the favourable side, which is otherwise left out as a slip.

    Returns:
        An oedometer result.

    Example:
        >>> result = bg.oedometer(bg.dataset("example-site"), load=40, layers={"Clay": (3, 16)})
        >>> table = result.table  # eoed, mv, sigma_p, cc and cr
    """
    loading, layered = Loading.of(load, stress), Layered.of(data, layers, prior, seed, keep_wild)

    def job(ranker: Ranker) -> tuple[CurveBand, list[dict[str, Any]]]:
        band = curve_band(ranker, ranker.standing, loading)
        means = curve_means(band, layered)
        rows = [*curve_rows(band, layered, means), *_in_time(ranker, band, layered, means["cc"])]
        rows += _of_stiff_ground(ranker, band, layered)
        band.forget_draws()
        return band, rows

    done, failed = layered.each(job)
    table = pd.DataFrame([{"layer": name, **row} for name, (_, rows) in done.items() for row in rows])
    bands = {name: band for name, (band, _) in done.items()}
    return Oedometer(table, warn([*layered.notes, *failed, *gathered_notes(bands)]), layered, loading, bands)


def curve_rows(band: CurveBand, layered: Layered, means: Mapping[str, Array]) -> Iterator[dict[str, Any]]:
    """The layer's modulus and mv, and the numbers of the curves that give them, from their `curve_means`."""
    eoed, specimens = layered.means(band), len(band.curves.specimens)
    about = {
        "for": band.ranges.words,
        "rests on": count(specimens, "specimen") if specimens else "no oedometer test",
        "route": band.route,
    }
    yield _row("eoed", eoed) | about
    yield _row("mv", 1000 / eoed) | about
    for name, draws in means.items():
        yield _row(name, draws) | about | {"for": "the same curve"}


def curve_means(band: CurveBand, layered: Layered) -> dict[str, Array]:
    """Draws of the layer's mean sigma_p, modulus_number, cc and cr."""
    names = ("sigma_p", "modulus_number", "cc", "cr")
    return {name: layered.means(IndexBand(band, name, band.centres.get(name, band))) for name in names}


def ground_modulus(ranker: Ranker) -> Band:
    """eoed_field at the rows that stand for a layer. The rules are for its strength, and not for one specimen's."""
    rows = ranker.standing
    return ranker.combined(ranker.rank(Question("eoed_field", lean=True)), without(rows, ["su"]), links_at=rows)


def _of_stiff_ground(ranker: Ranker, curves: CurveBand, layered: Layered) -> Iterator[dict[str, Any]]:
    """The ground's modulus, if the clay is stiff, the load stays below yield, and it is above the laboratory's."""
    su = strength_at_rows(ranker.data, joint_among(ranker.prior))
    if np.median(su) >= STIFF_SU and curves.stays_below_yield(layered.seed):
        with suppress(InputError):
            band = ground_modulus(ranker)
            about = {"for": "the ground, below yield", "rests on": "rules; no measured settlement", "route": band.route}
            if (row := _row("eoed_field", layered.means(band)))["low"] > summary(layered.means(curves))["low"]:
                yield row | about


def _in_time(ranker: Ranker, curves: CurveBand, layered: Layered, cc: Array) -> Iterator[dict[str, Any]]:
    """cv and creep, from the layer's tests of each; or else for stresses past sigma_p, where they can be reached."""
    for quantity, rule in (("cv", _cv_by_the_chart), ("c_alpha", partial(_creep_by_cc, cc))):
        tested, about = measured(ranker.data, quantity), {"for": "a stress past sigma_p", "rests on": "no test"}
        with suppress(InputError):
            if tested and (ranking := ranker.rank(Question(quantity, lean=True))).tests:
                band = ranker.combined(ranking, curves.rows)
                about = {"for": "the step of the tests' eoed", "rests on": count(ranking.tests, "test")}
                yield _row(quantity, layered.means(band)) | about | {"route": band.route}
                continue
        draws, route = rule(curves, layered)
        if tested or np.isfinite(draws).all():
            if tested:
                about["rests on"] += ": those given need w or wl beside them"
            yield _row(quantity, draws) | about | {"route": route}


def _cv_by_the_chart(curves: CurveBand, layered: Layered) -> tuple[np.ndarray, str]:
    # The learned prior is mostly of silty clay below sigma_p, which would be on the unsafe side.
    chart, columns = uncalibrated("cv-navfac", "literature", layered.seed), Columns(curves.rows)
    inside = np.isfinite(columns["wl"]) & ~chart.correlation.ranges[0].outside(columns)
    return (layered.means(chart.predict(curves.rows[inside])), "wl → cv") if inside.any() else (np.full(1, np.nan), "")


def _creep_by_cc(cc: Array, curves: CurveBand, layered: Layered) -> tuple[np.ndarray, str]:
    band = uncalibrated("c-alpha-mesri", "literature", layered.seed).predict(curves.rows, cc=np.median(cc))
    return layered.means(band)[: len(cc)] * cc / np.median(cc), band.route


def _row(quantity: str, draws: np.ndarray) -> dict[str, Any]:
    return {"property": quantity, "unit": QUANTITIES[quantity].unit, **summary(draws)}
