"""Names for units that the files do not name."""

from collections.abc import Collection, Sequence
from itertools import count

_PLACES = {
    2: ("upper", "lower"),
    3: ("upper", "middle", "lower"),
    4: ("upper", "upper middle", "lower middle", "lower"),
}


def unit_names(soils: Sequence[str], taken: Collection[str], is_all_clay: bool) -> list[str]:
    """For units of these soils, from the top down. `taken` has the files' labels and names, in small letters."""
    if len(soils) == 1:
        plain = soils[0].capitalize()
        if is_all_clay:
            return [plain if plain.casefold() not in taken else free(f"Main {soils[0]}", taken)]
        return [free(f"Unnamed {soils[0]}", taken)]
    if len(soils) in _PLACES:
        names = [f"{place} {soil}".capitalize() for place, soil in zip(_PLACES[len(soils)], soils, strict=True)]
    else:
        names = [f"{soil.capitalize()} unit {number}" for number, soil in enumerate(soils, start=1)]
    return [free(name, taken) for name in names]


def part_endings(parts: int) -> list[str]:
    """What follows a deposit's name in each of its parts, from the top down."""
    return [f" ({place})" for place in _PLACES.get(parts, [f"unit {number + 1}" for number in range(parts)])]


def free(name: str, taken: Collection[str]) -> str:
    """The name, with a number if it is taken."""
    if name.casefold() not in taken:
        return name
    return next(other for number in count(2) if (other := f"{name} {number}").casefold() not in taken)
