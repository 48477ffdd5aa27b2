"""What the tables of chemical tests and of rock have in common."""

from collections.abc import Sequence

from bayesgeo.errors import listing
from bayesgeo.notes import Place
from bayesgeo.readers.reading import NothingRead
from bayesgeo.readers.tables.body import Body
from bayesgeo.readers.tables.columns import Column
from bayesgeo.readers.tables.headers import if_so
from bayesgeo.readers.tables.layout import Layout
from bayesgeo.soil.quantities import POSITION


class OtherTests(NothingRead):
    """A table that is understood, and is not of the soil's mechanics. It never stops another table or file."""

    def __init__(self, on: Place, what: str, headers: Sequence[str], doubted: Sequence[Column]) -> None:
        """`headers` show `what` it holds. The first of the `doubted` columns is offered as the soil's after all."""
        advice = [if_so(f'If "{x.header}" is the soil\'s {x.meaning.name}', x.header, x.meaning.name) for x in doubted]
        said = f"holds {what} ({listing(headers, most=5)}), which bayesgeo does not use."
        super().__init__(on | Place(columns=tuple(headers)), said, as_note="unread-table", advice=advice[:1])


def measurements(layout: Layout, body: Body) -> dict[int, Column]:
    """By position, the columns whose headers name something that is measured, and that are not empty."""
    return {
        k: Column(layout.headers[k], x, body.columns[k])
        for k, x in enumerate(layout.meanings)
        if x and x.numeric and x.kept and x.name not in POSITION and any(cell != "" for cell in body.columns[k])
    }
