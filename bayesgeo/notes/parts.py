"""What a note is made of, beside plain words."""

import json
from dataclasses import dataclass, fields
from typing import Any


@dataclass(frozen=True)
class Place:
    """What a note is about. A field that does not apply is empty. As text, it is the file, the sheet and the row."""

    file: str = ""
    # A workbook's sheet, or an AGS group.
    sheet: str = ""
    # The row or line in the file, or the index label in a table that is from no file. Of several, the first.
    row: int | str | None = None
    # By their headers, their keys in the results, and their ids.
    columns: tuple[str, ...] = ()
    layers: tuple[str, ...] = ()
    correlations: tuple[str, ...] = ()
    # The quantities whose values it is said beside.
    quantities: tuple[str, ...] = ()

    def __str__(self) -> str:
        if self.row is not None and self.file.lower().endswith(".ags"):
            return f"{self.file}, {self.sheet}, line {self.row}"
        sheet = f'sheet "{self.sheet}"' if self.sheet else ""
        row = "" if self.row is None else f"row {self.row}"
        return ", ".join(filter(None, (self.file, sheet, row)))

    def __repr__(self) -> str:
        return f"Place({', '.join(f'{name}={value!r}' for name, value in self.known.items())})"

    def __or__(self, other: "Place") -> "Place":
        """With the other's fields, where it has them."""
        return Place(**self.known | other.known)

    @property
    def known(self) -> dict[str, Any]:
        """The fields that apply."""
        return {each.name: value for each in fields(self) if (value := getattr(self, each.name)) != each.default}


NOWHERE = Place()


@dataclass(frozen=True)
class Remedy:
    """A way out: an `option`, by the name that Python and the project file give it, and the `value` to give it.

    The value is None where only the user can know it. The words may then show an `example`.
    """

    option: str
    value: Any = None
    example: Any = None

    def __str__(self) -> str:
        if self.shown is None:
            return f"`{self.option}`"
        # JSON's double quotes are those of the manual, and of the project file.
        value = "True" if self.shown is True else json.dumps(self.shown, ensure_ascii=False)
        return f"`{self.option}={value}`"

    def __repr__(self) -> str:
        return f"Remedy(option={self.option!r}, value={self.value!r})"

    @property
    def shown(self) -> Any:
        return self.example if self.value is None else self.value


@dataclass(frozen=True)
class Phrase:
    """Words that differ between the front ends."""

    python: str
    command: str
    app: str

    def __str__(self) -> str:
        return self.python


def job(name: str) -> Phrase:
    """A function, and the command of the same name."""
    return Phrase(f"`bg.{name}`", f"`bayesgeo {name}`", f"`bayesgeo {name}`")


# The app makes a link of the first.
INSPECT = Phrase("`bayesgeo inspect`", "`bayesgeo inspect`", "Check")
CATALOGUE = Phrase("`bg.catalogue()`", "`bayesgeo list`", "`bayesgeo list`")
# Before a remedy that has its value, and so is a button in the app.
CHOOSE = Phrase("give ", "give ", "choose ")
# After an option of the readers, in a note of a function that takes their table.
TO_READ = Phrase(" to `bg.read`", "", "")
WATER_AND_WEIGHT = (Remedy("water_table"), " and ", Remedy("unit_weight"))
