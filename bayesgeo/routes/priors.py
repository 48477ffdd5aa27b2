"""What a user gives as `prior` to a job that fits many correlations."""

from collections.abc import Mapping
from typing import Any

from bayesgeo.curves.prior import CURVE, curve_prior_from
from bayesgeo.joint.prior import JOINT, joint_prior_from
from bayesgeo.model.archive import archive_of
from bayesgeo.model.priors import PriorLike

Priors = PriorLike | Mapping[str, Any]


def by_id(prior: Priors) -> Priors:
    """An archive's as a mapping, with the oedometer curve's and the joint ground's under their names; others as is."""
    if not (archive := archive_of(prior)):
        return prior
    others = {CURVE: archive.other(CURVE, curve_prior_from), JOINT: archive.other(JOINT, joint_prior_from)}
    return {**archive.populations, **{name: own for name, own in others.items() if own}}
