"""A table's layers, redrawn from those that its files label. docs/layers.md gives the rules."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np
import pandas as pd

from bayesgeo.errors import listing
from bayesgeo.geology import deposits, folding, naming, reasons, sequence, subunits
from bayesgeo.geology.beds import Beds
from bayesgeo.geology.contacts import GAP
from bayesgeo.geology.parting import Unit, parted
from bayesgeo.geology.samples import Samples, hole_numbers
from bayesgeo.soil import formations
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.strata import stratum_of
from bayesgeo.soil.table import groups, labels

_FROM_THE_LOGS = "Where the logs name no deposit, the layers are drawn from the order of the strata and their strength."
_PARTED = "A layer is parted where its strength steps."
_JOINED = "Parts of one deposit that are too little tested to stand alone are joined."
_GAINED = "Strata with no name are put with the deposit that they lie in or match."
# A label's reason is given site by site for so many.
_MOST_SITES = 3


@dataclass(frozen=True)
class Rules:
    """What may be done to which of the files' layers, by their labels."""

    # Those that stay exactly as they are.
    fixed: Collection[str] = ()
    # Those that soundings gave, whose steps in qt are already boundaries.
    from_cone: Collection[str] = ()
    # The label of a site that has no layers, whose parts are named as units.
    whole: str = ""
    # The label of clay that is too thin to be a layer.
    lenses: str = "lenses"
    # Whether spellings and sub-units are joined.
    join: bool = True


@dataclass
class Drawn:
    """A layer that differs from the files' own, or is new."""

    name: str
    # The files' labels for its ground.
    sources: list[str]
    note: str
    # By site.
    reasons: dict[str, str] = field(default_factory=dict)
    # The label of the deposit that it is a part of, or ''.
    parent: str = ""

    @property
    def reason(self) -> str:
        if len(distinct := set(self.reasons.values())) == 1:
            return distinct.pop()
        if len(self.reasons) > _MOST_SITES:
            return "Each site has its own boundaries for it, from its logs and its tests."
        own = [f"{site}, {words[0].lower()}{words[1:-1]}" for site, words in self.reasons.items()]
        return f"At {'; at '.join(own)}."


@dataclass(frozen=True)
class Drawing:
    """The rows and the strata with their new `layer`. A stratum that a boundary cuts has a row for each part."""

    table: pd.DataFrame
    strata: pd.DataFrame
    layers: dict[str, Drawn]


def draw(table: pd.DataFrame, strata: pd.DataFrame, names: Mapping[str, str], rules: Rules) -> Drawing:
    """Each site is drawn for itself. `names` has the name in words of each of the files' labels."""
    drafter = _Drafter(table, strata, names, rules)
    site_of_bed = labels(strata, "site")[drafter.beds.stratum]
    rows, beds, none = groups(labels(table, "site")), groups(site_of_bed), np.array([], dtype=int)
    for site in dict.fromkeys([*rows, *beds]):
        drafter.draw_site(site, rows.get(site, none), beds.get(site, none))
    return drafter.finished()


class _Drafter:
    """Holds the label of each row and each bed while they change."""

    def __init__(self, table: pd.DataFrame, strata: pd.DataFrame, names: Mapping[str, str], rules: Rules) -> None:
        self.table, self.strata, self.names, self.rules = table, strata, dict(names), rules
        in_rows, in_strata = hole_numbers(table, strata)
        self.samples, stratum = Samples.of(table, in_rows), stratum_of(table, strata)
        self.beds = Beds.of(strata, in_strata, self.samples, stratum)
        self.first_rows, self.first_beds = labels(table, "layer"), labels(strata, "layer")[self.beds.stratum]
        self.row_label, self.bed_label = self.first_rows.copy(), self.first_beds.copy()
        self.deposit = labels(strata, "deposit")[self.beds.stratum]
        # Each row's position among the beds; -1 if it has none, or has a label of its own.
        self.bed_of = np.append(np.argsort(self.beds.stratum), -1)[stratum]
        self.bed_of[np.append(self.first_beds, "")[self.bed_of] != self.first_rows] = -1
        self.remarks = deposits.remarks(
            self.beds, self.first_beds, labels(strata, "description")[self.beds.stratum], names
        )
        self.taken = {words.casefold() for pair in names.items() for words in pair}
        self.layers: dict[str, Drawn] = {}
        self.pieces: list[tuple[str, Beds]] = []
        # By site and label, what a named deposit has taken in.
        self.gains: dict[tuple[str, str], list[str]] = {}
        # The files' labels that have been parted at some site.
        self.parted: set[str] = set()

    def draw_site(self, site: str, rows: Array, at: Array) -> None:
        """`at` has the positions of its beds."""
        nameless = [label for label in set(self.bed_label[at]) if self._names_nothing(label)]
        self._place_strays(rows, at, nameless)
        unnamed = np.isin(self.bed_label[at], nameless) & self.beds.fine[at]
        unnamed = self._attach(site, rows, at, unnamed)
        if self.rules.join:
            self._join(site, rows, at[~unnamed])
        unnamed = self._join_tills(site, rows, at, unnamed)
        pooled = np.isin(self.bed_of[rows], at[unnamed])
        own_rows, own_beds = groups(self.row_label[rows[~pooled]]), groups(self.bed_label[at[~unnamed]])
        if unnamed.any():
            self._draw_unnamed(site, rows[pooled], at, unnamed)
        for label, own in own_rows.items():
            if self._is_open(label):
                self._part(site, label, rows[~pooled][own], at[~unnamed][own_beds.get(label, own[:0])])

    def _is_open(self, label: str) -> bool:
        """Whether it is a soil that may be redrawn."""
        return label in self.names and label not in self.rules.fixed and formations.may_be_clay(self.names[label])

    def _names_nothing(self, label: str) -> bool:
        return self._is_open(label) and (label in self.remarks or formations.names_nothing(self.names[label]))

    def _named_clays(self, at: Array) -> Array:
        """Each bed's label if that is a named deposit with clay in it, and else ''."""
        label = self.bed_label[at]
        named = [x for x in set(label[self.beds.fine[at]]) if self._is_open(x) and not self._names_nothing(x)]
        return np.where(np.isin(label, named), label, "")

    def _place_strays(self, rows: Array, at: Array, nameless: Sequence[str]) -> None:
        """A row that has a stratum's label and lies in none goes with the one of that label nearest in depth."""
        strays = rows[self.bed_of[rows] < 0]
        for label, own in groups(self.row_label[strays]).items():
            same = at[self.bed_label[at] == label]
            if len(same := same[self.beds.fine[same]] if label in nameless else same):
                depth = np.nan_to_num(self.samples.depth[strays[own], None])
                away = np.maximum(self.beds.top[same] - depth, depth - self.beds.base[same])
                self.bed_of[strays[own]] = same[away.argmin(axis=1)]

    def _relabel(self, site: str, label: str, rows: Array, at: Array, note: str = "", gain: str = "") -> None:
        """These beds and their rows become part of a named deposit. `gain` says what they are, if that needs saying."""
        self.bed_label[at] = label
        self.row_label[rows[np.isin(self.bed_of[rows], at)]] = label
        layer = self.layers.setdefault(label, Drawn(self.names[label], [label], note))
        layer.sources, layer.note = list(dict.fromkeys([*layer.sources, *self.first_beds[at]])), note or layer.note
        gains = self.gains.setdefault((site, label), [])
        gains += [gain] if gain else []
        layer.reasons[site] = f"The logs name it, and it takes in {'; and '.join(gains)}." if gains else reasons.NAMED

    def _attach(self, site: str, rows: Array, at: Array, unnamed: Array) -> Array:
        """Put unnamed beds with their deposits, and return which are still unnamed."""
        if not unnamed.any():
            return unnamed
        beds, named = (
            self.beds[at],
            {label: self.names[label] for label in dict.fromkeys(self._named_clays(at)) if label},
        )
        found = deposits.described(beds, unnamed, self.deposit[at], named)
        for label, own in groups(found).items():
            if label:
                key = label if label in named else naming.free(label, self.taken)
                self.names.setdefault(key, formations.in_words(label))
                self._relabel(site, key, rows, at[own])
        unnamed = unnamed & (found == "")
        found = deposits.matched(beds, unnamed, self._named_clays(at))
        for label, own in groups(found).items():
            if label:
                strata = "1 unnamed stratum" if len(own) == 1 else f"{len(own)} unnamed strata"
                self._relabel(site, label, rows, at[own], _GAINED, f"{strata} lying within it or matching it")
        return unnamed & (found == "")

    def _join(self, site: str, rows: Array, at: Array) -> None:
        own = {label: at[where] for label, where in groups(self._named_clays(at)).items() if label}
        tested = {label: self.samples.weights(rows[self.row_label[rows] == label]).sum() for label in own}
        for same in subunits.to_join({label: self.beds[x] for label, x in own.items()}, self.names, tested):
            others = listing(self.names[label] for label in same[1:])
            gained = np.concatenate([own[label] for label in same[1:]])
            self._relabel(site, same[0], rows, gained, _JOINED, f"{others}, with too few tests to stand alone")

    def _join_tills(self, site: str, rows: Array, site_beds: Array, unnamed: Array) -> Array:
        """Put units of unnamed clay with the till that they plainly are, and return which beds are still unnamed."""
        named, at = self._named_clays(site_beds), site_beds[unnamed]
        clays = {label: self.beds[site_beds[own]] for label, own in groups(named).items() if label}
        if not (clays and len(at)):
            return unnamed
        found, every = np.full(len(at), "", dtype=object), self.beds[site_beds]
        for own in self._sequence(at, site_beds):
            found[own] = deposits.till_of(self.beds[at[own]], every, clays, self.names)
        for label, own in groups(found).items():
            if label:
                self._relabel(site, label, rows, at[own], _GAINED, "unnamed gravelly clay that is about as stiff")
        return np.isin(site_beds, at[found == ""])

    def _sequence(self, at: Array, site_beds: Array) -> list[Array]:
        """The units of these unnamed beds, in one order in every hole."""
        clays = [self.beds[site_beds[own]] for label, own in groups(self._named_clays(site_beds)).items() if label]
        return sequence.unnamed_units(self.beds[at], [_over_and_under(self.beds[at], own) for own in clays])

    def _units(self, rows: Array, at: Array, members: Sequence[Array], site_beds: Array) -> Iterator[Unit]:
        """The units that these beds are divided into, with their rows and reasons."""
        named = self._named_clays(site_beds)
        called = np.where(named == "", self.beds.soil[site_beds], [self.names.get(label, "") for label in named])
        why = reasons.reasons_for(self.beds[at], members, self.beds[site_beds], called)
        for own, reason in zip(members, why, strict=True):
            yield Unit(rows[np.isin(self.bed_of[rows], at[own])], self.beds[at[own]], reason, True)

    def _draw_unnamed(self, site: str, rows: Array, site_beds: Array, unnamed: Array) -> None:
        at = site_beds[unnamed]
        beds, members = self.beds[at], self._sequence(at, site_beds)
        is_thin = [sequence.is_lens(beds[own], beds) for own in members]
        if any(is_thin) and not all(is_thin):
            thin = np.isin(np.arange(len(at)), np.concatenate(list(compress(members, is_thin))))
            in_thin = np.isin(self.bed_of[rows], at[thin])
            lenses = Unit(rows[in_thin], beds[thin], reasons.THIN)
            self._keep(site, self.rules.lenses, formations.in_words(self.rules.lenses), lenses, "")
            members = [np.cumsum(~thin)[own] - 1 for own in members if not thin[own[0]]]
            rows, at = rows[~in_thin], at[~thin]
        members = folding.folded(self.beds[at], members)
        whole = [Unit(rows, self.beds[at], reasons.ONE_CLAY)]
        units = self._units(rows, at, members, site_beds) if len(members) > 1 else whole
        families = [parted(unit, self.samples, with_cone=True) for unit in units]
        parts, sources = [part for family in families for part in family], set(self.first_beds[at])
        if len(parts) == len(sources) == 1 and self.names[label := sources.pop()].casefold() in ("clay", "silt"):
            self._keep(site, label, self.names[label], parts[0], "")
            return
        names = iter(
            naming.names_by_place([part.beds for part in parts], self.taken, not any(self._named_clays(site_beds)))
        )
        for family in families:
            own = [next(names) for _ in family]
            for name, part in zip(own, family, strict=True):
                self._keep(site, name, name, part, _FROM_THE_LOGS, " + ".join(own) if len(own) > 1 else "")

    def _part(self, site: str, label: str, rows: Array, at: Array) -> None:
        """A named layer, where its logs or its tests step."""
        if not self.samples.counts[rows].any():
            return
        beds = self.beds[at]
        members = sequence.named_parts(beds) if beds.fine.any() else []
        units = self._units(rows, at, members, at) if len(members) > 1 else [Unit(rows, beds, "")]
        parts = [part for unit in units for part in parted(unit, self.samples, label not in self.rules.from_cone)]
        if len(parts) == 1:
            return
        if label == self.rules.whole:
            keys = names = naming.unit_names(["clay"] * len(parts), self.taken, True)
        else:
            endings = naming.part_endings(len(parts))
            keys, names = ([naming.free(stem + x, self.taken) for x in endings] for stem in (label, self.names[label]))
        self.parted.add(label)
        for key, name, part in zip(keys, names, parts, strict=True):
            self._keep(site, key, name, part, _PARTED, label)

    def _keep(self, site: str, label: str, name: str, unit: Unit, note: str, parent: str = "") -> None:
        layer = self.layers.setdefault(label, Drawn(name, [], note, parent=parent))
        in_strata = self.first_beds[np.isin(self.beds.stratum, unit.beds.stratum)]
        layer.sources = list(dict.fromkeys([*layer.sources, *in_strata, *self.first_rows[unit.rows]]))
        layer.reasons[site] = unit.reason
        self.row_label[unit.rows] = label
        self.pieces.append((label, unit.beds))

    def finished(self) -> Drawing:
        rest = ~np.isin(self.beds.stratum, [k for _, beds in self.pieces for k in beds.stratum])
        # A label must not come to mean less than it did, so where a site leaves it whole it gets another.
        for label in sorted(self.parted & {*self.row_label, *self.bed_label[rest]}):
            key = naming.free(f"{self.names[label]} (whole)", self.taken)
            self.row_label[self.row_label == label], self.bed_label[self.bed_label == label] = key, key
            whole = Drawn(self.names[label], [label], "", {"": "Nothing shows a boundary within it."})
            self.layers[key] = replace(self.layers.get(label, whole), parent=label)
        pieces = [
            (self.bed_label[rest], self.beds[rest]),
            *((np.full(len(x), key, object), x) for key, x in self.pieces),
        ]
        stratum, top, base = (
            np.concatenate([getattr(x, name) for _, x in pieces]) for name in ("stratum", "top", "base")
        )
        layer, order = np.concatenate([own for own, _ in pieces]), np.lexsort((top, stratum))
        strata = self.strata.iloc[stratum[order]].assign(layer=layer[order], depth=top[order], base=base[order])
        present = {*self.row_label, *layer}
        layers = {key: drawn for key, drawn in self.layers.items() if key in present}
        return Drawing(self.table.assign(layer=self.row_label), strata.reset_index(drop=True), layers)


def _over_and_under(beds: Beds, named: Beds) -> tuple[Array, Array]:
    """Which beds lie over the named unit's clay in their own hole, and which under it."""
    named = named[named.fine & (named.thickness >= GAP)]
    top = np.full(max(beds.hole.max(), named.hole.max(initial=0)) + 1, np.nan)
    np.fmin.at(top, named.hole, named.top)
    return beds.top < top[beds.hole], beds.top >= top[beds.hole]
