"""Rank any property on one table, and find the route to one that was not measured there."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from bayesgeo.correlations.definition import Correlation
from bayesgeo.correlations.library import CorrelationLike
from bayesgeo.curves.prior import CURVE, shipped_prior, with_water
from bayesgeo.curves.sites import Curves
from bayesgeo.errors import InputError, count, quietly, warn
from bayesgeo.fitting.calibration import fitted, uncalibrated
from bayesgeo.joint.informed import JointSites
from bayesgeo.joint.prior import joint_among
from bayesgeo.joint.strength import Strength, StrengthBand
from bayesgeo.model.priors import PriorLike
from bayesgeo.notes import INSPECT, Note, Place, of_kind
from bayesgeo.progress import pause
from bayesgeo.results.band import Band
from bayesgeo.results.fit import Fit
from bayesgeo.routes import candidates as choosing
from bayesgeo.routes.candidates import LINKS, measured
from bayesgeo.routes.combining import Members
from bayesgeo.routes.priors import Priors
from bayesgeo.routes.ranked import LAST_RESORT, Question, Ranked
from bayesgeo.routes.scoring import UNLEARNED, compared_rows, expected_weights, scores
from bayesgeo.soil.filling import Columns
from bayesgeo.soil.settled import settled, with_changed
from bayesgeo.soil.table import family_of, other_soil, tests_of
from bayesgeo.soil.thinning import thinned

# Fewer tests than this cannot show that a correlation suits the site.
_TELLING = 3
# So many of a layer's cone readings, and as many of its other rows, stand for it in the mean of a modulus.
_STANDING = 64
# No link starts from one of these.
MODULI = ("eu50", "eu10", "eoed", "eoed_field", "gmax")


@dataclass(frozen=True, eq=False)
class Ranker:
    """Ranks any property on one table, and fits each correlation once however many routes pass through it."""

    data: pd.DataFrame
    prior: Priors = None
    seed: int = 0
    keep_wild: bool = False
    # By quantity, the correlations that the user chose.
    named: Mapping[str, Sequence[CorrelationLike]] = field(default_factory=dict)
    # The layer's su, where more is known of it than the table shows.
    strength: Strength | None = None
    # The family of soils whose correlations it takes, where that is not the table's own: "sand" for a silt that drains.
    taken_as: str = ""
    _fits: dict[tuple[str, bool], Fit] = field(default_factory=dict)
    # By question, and whether su is then a link though it was not measured.
    _rankings: dict[tuple[Question, bool], Ranked | InputError] = field(default_factory=dict)
    _links: dict[tuple[object, ...], Band] = field(default_factory=dict)

    def __post_init__(self) -> None:
        settled(self.data)

    def knowing(self, strength: Strength, rows: pd.DataFrame) -> "Ranker":
        """With this su behind its bands, and for these rows. If they are its own, it shares its fits and rankings."""
        if rows.equals(self.data):
            return replace(self, strength=strength, _links={})
        return Ranker(rows.copy(), self.prior, self.seed, self.keep_wild, self.named, strength, self.taken_as)

    @cached_property
    def family(self) -> str:
        return self.taken_as or family_of(self.data)

    def rank(self, question: Question) -> Ranked:
        if (key := (question, self._through_strength(question))) not in self._rankings:
            try:
                self._rankings[key] = self._rank(question)
            except InputError as error:
                self._rankings[key] = error
        if isinstance(found := self._rankings[key], InputError):
            raise found
        return found

    def combined(
        self,
        ranked: Ranked,
        table: pd.DataFrame,
        test: str | None = None,
        bands: Mapping[str, Band] | None = None,
        links_at: pd.DataFrame | None = None,
    ) -> Band:
        """The band at these rows, from the correlations alone and with no warning.

        `links_at` is the table as it was before something was filled in for this property's sake.
        """
        common, links_at = test, table if links_at is None else links_at
        if (usual := ranked.leader.named_test) and not test:
            types = np.where((own := tests_of(table, ranked.quantity)) == "", usual, own)
            rows = with_changed(table, test=types)
            common, links_at = (types[0], links_at) if len(set(types)) == 1 else (None, rows)
        else:
            rows = with_changed(table)
        link, eager = self.links(ranked.question, links_at), self._eager(ranked.question)
        foreign = other_soil(rows, {soil for fit in ranked.fits.values() for soil in fit.correlation.soils}) != ""
        members = Members(rows, test, common, bands or {}, link, ranked.question.barred, eager, foreign)
        weighted = zip(ranked.fits.values(), ranked.table["weight"], strict=True)
        members.add([*weighted, *(each for each in ranked.unranked.values() if each[1] > LAST_RESORT)])
        if members.unreached.any():
            spare = self._spare(ranked.question, rows, {*ranked.fits, *ranked.unranked})
            last = [each for each in ranked.unranked.values() if each[1] <= LAST_RESORT]
            members.add([*last, *((fit, LAST_RESORT * (1 if fit.prior.is_tried else UNLEARNED)) for fit in spare)])
        return members.stack(ranked.notes, table)

    def informed(self, band: Band) -> Band:
        """A combined band, after the tests of the other properties; unless the user chose its correlations."""
        return self.joint.informed(band) if self.joint and not self.named.get(band.quantity) else band

    @cached_property
    def joint(self) -> JointSites | None:
        """None where the user wants no learned prior, or the soil is not clay."""
        learned = (self.prior is None or isinstance(self.prior, Mapping)) and self.family == "clay"
        return JointSites(joint_among(self.prior), self.data, self.strength) if learned else None

    def _rank(self, question: Question) -> Ranked:
        quantity, table = question.quantity, self._stressed if question.stressed else self.data
        candidates, left_out = self._candidates(question, table, ())
        # A chain is ranked if it brings the site's own tests, or if nothing else knows anything of the rows.
        links = self._eager(question) if not all(each.is_baseline for each in candidates) else set(LINKS.values())
        wanted = {
            choosing.link_of(each, table, ())[0]
            for each in (self._candidates(question, table, links)[0] if links else ())
            if choosing.lacking(each, table)
        }
        if links := {link for link in (wanted & links) - question.barred if self._reaches(question.upstream(link))}:
            candidates, left_out = self._candidates(question, table, links)
        if not candidates:
            reasons = " ".join(f"{name}: {reason}" for name, reason in list(left_out.items())[:4])
            words = f"No correlation for {quantity} can use this table. {reasons}".strip()
            raise InputError(words, kind="no-correlation", advice=(INSPECT, " says more."))
        with quietly():
            every = {each.id: self.fit(each, table) for each in candidates}
            used = {name: set(fit.tests.rows) for name, fit in every.items()}
            chosen = choosing.with_tests_in_common(used, [c.id for c in candidates if c.is_baseline], left_out)
            expected = expected_weights(every, lambda: self._each_band(question, every))
        fits = {name: fit for name, fit in every.items() if name in chosen}
        expected /= expected[list(fits)].sum()
        unranked = {
            name: (fit, max(expected[name], LAST_RESORT) if len(fit.tests) >= _TELLING else LAST_RESORT)
            for name, fit in every.items()
            if name not in fits
        }
        result, verdict = scores(fits, expected)
        notes = [
            Note(
                f"{name} was made for {fit.correlation.state} clay. It is ranked because you named it.",
                kind="other-state",
                place=Place(correlations=(name,)),
            )
            for name, fit in fits.items()
            if choosing.other_state(fit.correlation, table)
        ]
        if question.stressed and (unstated := self.unstated.sum()):
            words = f"{count(unstated, 'value')} of eoed left out: with no eoed_stress, they fit on no curve. Add it."
            notes.append(Note(words, kind="on-no-curve"))
        reasons = pd.DataFrame({"reason": left_out}, index=pd.Index(list(left_out), name="id"))
        best_first = {name: fits[name] for name in result.index}
        return Ranked(question, result, reasons, best_first, verdict, warn(notes), unranked)

    def _candidates(
        self, question: Question, table: pd.DataFrame, links: Collection[str]
    ) -> tuple[list[Correlation], dict[str, str]]:
        named = self.named.get(question.quantity, ())
        every, left_out = choosing.candidates_for(question.quantity, named, table, links, self.family)
        # A sand's formulas with the same inputs are no variants of one: the band must hold what they differ by.
        whole = named or not question.lean or self.family == "sand"
        candidates = every if whole else choosing.lean(every, table, left_out)
        if question.stressed and not named:
            candidates = choosing.of_known_stress(candidates, table, left_out)
            # Specimens that gave only indices still need a band for their curves to take its rows from.
            candidates = candidates or [each for each in every if each.is_baseline and len(self.curves.specimens)]
        return candidates, left_out

    def _eager(self, question: Question) -> set[str]:
        """The links worth going through where a property has no tests. From vs or e_drained, the step is small."""
        if self._has_values(question.quantity):
            return set()
        links = {link for link in LINKS.values() if link in ("vs", "e_drained") or self._has_values(link)}
        return links | {"su"} if self._through_strength(question) else links

    def _has_values(self, quantity: str) -> bool:
        """Whether it was measured. A test that stopped short of yield says next to nothing of sigma_p."""
        return (
            bool(np.isfinite(Columns(self.data)[quantity]).any())
            if quantity == "sigma_p"
            else measured(self.data, quantity)
        )

    def _through_strength(self, question: Question) -> bool:
        return self.strength is not None and question.quantity in ("sigma_p", *MODULI)

    def _reaches(self, question: Question) -> bool:
        try:
            with quietly():
                return bool(self.rank(question))
        except InputError:
            return False

    def prior_of(self, chosen: Correlation) -> PriorLike:
        return self.prior.get(chosen.id) if isinstance(self.prior, Mapping) else self.prior

    def fit(self, chosen: Correlation, table: pd.DataFrame) -> Fit:
        """`calibrate`; but a default prior that rests much on these very tests gives way to the literature's."""
        if (key := (chosen.id, table is self.data)) not in self._fits:
            pause()
            prior = self.prior_of(chosen)
            if absent := [name for name in choosing.lacking(chosen, table) if name not in table]:
                table = with_changed(table, **dict.fromkeys(absent, np.nan))
            fit = fitted(chosen, table, prior, self.seed, self.keep_wild)
            if prior is None and of_kind(fit.notes, "counted-twice"):
                fit = fitted(chosen, table, "literature", self.seed, self.keep_wild)
            self._fits[key] = fit
        return self._fits[key]

    def _each_band(self, question: Question, fits: Mapping[str, Fit]) -> dict[str, Band]:
        """Each fit's own band, through its link if it must. A row with only a ratio stands at the typical divisor."""
        link_band, bands = self.links(question, self._compared), dict[str, Band]()
        for name, fit in fits.items():
            rows, upstream = with_water(self._compared) if question.stressed else self._compared, {}
            if fit.gives_ratio_alone and fit.correlation.ratio:
                rows = rows.assign(**{fit.correlation.ratio[1]: fit.correlation.typical[fit.correlation.ratio[1]]})
            elif choosing.lacking(fit.correlation, self.data) and (
                link := choosing.link_of(fit.correlation, self.data, question.barred)[0]
            ):
                upstream = {link: band} if (band := link_band(link, None)) else {}
                rows = rows if upstream else rows.assign(**{link: np.nan})
            bands[name] = fit.band(rows, None, upstream)
        return bands

    def links(self, question: Question, rows: pd.DataFrame) -> Callable[[str, str | None], Band | None]:
        """What finds a link's band at these rows, for a type of test or the usual one; None if there is no way to it.

        At the rows that every property is asked for, the moduli share each band, and so its draws.
        """
        found = self._links if rows is self.standing or rows is self._compared else {}
        hidden = MODULI if question.quantity in MODULI else (question.quantity,)

        def link(name: str, kind: str | None) -> Band | None:
            try:
                with quietly():
                    ranked = self.rank(question.upstream(name))
                    usual = ranked.leader.named_test or None
                    if not kind and set(tests_of(rows, name)[np.isnan(Columns(rows)[name])]) <= {"", usual}:
                        kind = usual
                    if (key := (ranked.question, hidden, rows is self.standing, kind)) not in found:
                        found[key] = self.combined(ranked, choosing.without(rows, hidden), kind)
                        # The weights are the correlations' own, and are kept when the strength changes.
                        if name == "su" and self.strength and rows is not self._compared:
                            found[key] = StrengthBand(found[key], self.strength)
                    return found[key]
            except InputError:
                return None

        return link

    def forget_links(self) -> None:
        """Free the memory of their draws."""
        self._links.clear()

    @cached_property
    def standing(self) -> pd.DataFrame:
        """The rows that stand for the layer in the mean of a modulus."""
        return settled(thinned(self.data, _STANDING, _STANDING).copy(deep=False))

    @cached_property
    def _compared(self) -> pd.DataFrame:
        return settled(compared_rows(self.data))

    def _spare(self, question: Question, rows: pd.DataFrame, known: set[str]) -> list[Fit]:
        """The priors alone of the other correlations that these rows can feed."""
        found = [] if question.lean else self._candidates(question, rows, set(LINKS.values()))[0]
        return [uncalibrated(each, self.prior_of(each), self.seed) for each in found if each.id not in known]

    @cached_property
    def unstated(self) -> np.ndarray:
        """The rows with a modulus whose stress is not known."""
        columns = Columns(self.data)
        return np.isfinite(columns["eoed"]) & np.isnan(columns["eoed_stress"])

    @cached_property
    def _stressed(self) -> pd.DataFrame:
        """The data as the curves see them."""
        blank = {name: self.data[name].mask(self.unstated) for name in ("eoed", "mv") if name in self.data}
        return settled(with_water(self.data.assign(**blank) if self.unstated.any() else self.data))

    @cached_property
    def curves(self) -> Curves:
        own = self.prior.get(CURVE) if isinstance(self.prior, Mapping) else None
        return Curves(own or shipped_prior(), self.data)
