"""All that was found at a site: what the tables, the page and the workbook are made from."""

from dataclasses import dataclass

import pandas as pd

from bayesgeo.readers.reading import Reading
from bayesgeo.report.estimates import Estimate
from bayesgeo.report.ground import Ground, Layer
from bayesgeo.report.project import Project


@dataclass(frozen=True, repr=False, eq=False)
class Findings:
    """A site's estimates, with the choices and the data behind them."""

    project: Project
    reading: Reading
    ground: Ground
    # Each input's name and SHA-256.
    checksums: dict[str, str]
    estimates: tuple[Estimate, ...]
    # For each layer and property that has no estimate: why not.
    not_estimated: pd.DataFrame
    notes: tuple[str, ...]

    @property
    def by_layer(self) -> dict[Layer, dict[str, Estimate]]:
        """The layers that have estimates, from the top down."""
        found: dict[Layer, dict[str, Estimate]] = {}
        for each in self.estimates:
            found.setdefault(each.layer, {})[each.quantity] = each
        return found

    def failed_in(self, layer: Layer) -> dict[str, str]:
        """By property, why it has no estimate."""
        rows = self.not_estimated.itertuples(index=False)
        return {name: reason for key, name, reason in rows if key == layer.key and name != "all"}
