"""What a user gives as `prior` to a job that fits many correlations."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from bayesgeo.curves.prior import CURVE, curve_prior_from
from bayesgeo.joint.prior import JOINT, joint_prior_from
from bayesgeo.model.archive import archive_of
from bayesgeo.model.priors import PriorLike

Priors = PriorLike | Mapping[str, Any]


def by_id(prior: Priors, table: pd.DataFrame) -> Priors:
    """An archive's as a mapping for these rows; others as they are.

    Its oedometer curve and joint ground have no kinds to fall back on, so they are only for soil like its own.
    """
    if not (archive := archive_of(prior)):
        return prior
    others = {CURVE: archive.other(CURVE, curve_prior_from), JOINT: archive.other(JOINT, joint_prior_from)}
    return {**archive.populations, **({k: own for k, own in others.items() if own} if archive.knows(table) else {})}
