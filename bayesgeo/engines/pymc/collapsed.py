"""The training model in PyMC: the reference model of a linear correlation, with each site integrated out."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pytensor.gradient import DisconnectedType
from pytensor.graph import Apply, Op
from pytensor.link.numba.dispatch.basic import numba_njit, register_funcify_default_op_cache_key

from bayesgeo.engines.learning import learned
from bayesgeo.engines.pooling import Pool, Result
from bayesgeo.engines.pymc import marginal, sampling
from bayesgeo.engines.pymc.hierarchy import coordinates, hierarchy, population_draws
from bayesgeo.soil.quantities import Array

ATTEMPTS = (sampling.Effort(2, 300, 500, 0.8), sampling.Effort(4, 600, 750, 0.95))
_log_likelihood = marginal.log_likelihood


class SitesIntegratedOut(Op):
    """`marginal.log_likelihood` for PyTensor. The outputs are the value and its gradient."""

    __props__ = ()

    def make_node(self, *inputs: Any) -> Any:
        return Apply(self, [pt.as_tensor_variable(x) for x in inputs], [pt.dscalar(), pt.dvector()])

    def perform(self, node: Any, inputs: Sequence[Array], outputs: Any) -> None:
        result = marginal.log_likelihood(*inputs)
        outputs[0][0], outputs[1][0] = np.asarray(result[-1]), result[:-1]

    def connection_pattern(self, node: Any) -> list[list[bool]]:
        return [[k == 0, False] for k in range(len(node.inputs))]

    def L_op(self, inputs: Any, outputs: Any, cotangents: Any) -> list[Any]:
        return [cotangents[0] * outputs[1], *(DisconnectedType()() for _ in inputs[1:])]


@register_funcify_default_op_cache_key(SitesIntegratedOut)
def _for_numba(op: Any, **_: Any) -> Any:
    def both(point: Any, a: Any, b: Any, c: Any, d: Any, e: Any, f: Any, g: Any) -> Any:
        result = _log_likelihood(point.copy(), a, b, c, d, e, f, g)
        return np.asarray(result[-1]), result[:-1]

    return numba_njit(both), marginal.VERSION


def log_likelihood(pool: Pool, parts: Sequence[Any], shared_scatter: bool = False) -> Any:
    """The likelihood of all sites. `parts` are the pieces of the `point` of `marginal.log_likelihood`."""
    point = pt.concatenate([pt.as_tensor(part).ravel() for part in parts])
    return SitesIntegratedOut()(point, *marginal.pack(pool, shared_scatter))[0]


def build(pool: Pool) -> Any:
    """The `pm.Model`."""
    with pm.Model(coords=coordinates(pool)) as model:
        above = hierarchy(pool)
        parts = (above.centre, above.excess, above.log_spread, above.log_shares, above.log_scatter, above.scatter_sd)
        pm.Potential("tests", log_likelihood(pool, parts))
    return model


def sample(pool: Pool, rng: np.random.Generator) -> Result:
    """The population alone: the sites have no draws."""
    variables, diagnostics = sampling.sample(build(pool), ATTEMPTS, int(rng.integers(2**31)))
    return Result([], learned(pool, population_draws(pool, variables)), diagnostics)
