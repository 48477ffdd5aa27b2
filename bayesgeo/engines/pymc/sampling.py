"""Sample a PyMC model with nutpie, check the draws, and retry with safer settings."""

import sys
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayesgeo.engines.convergence import Diagnostics
from bayesgeo.errors import InputError
from bayesgeo.progress import step
from bayesgeo.soil.quantities import Array


@dataclass(frozen=True)
class Effort:
    """The settings of one attempt."""

    chains: int
    tune: int
    draws: int
    target_accept: float


def compiled(model: Any) -> Any:
    """The model, ready for nutpie."""
    import nutpie

    with warnings.catch_warnings():
        # PyTensor warns of a missing BLAS or C compiler, neither of which Numba needs.
        warnings.simplefilter("ignore")
        # A site's terms start at their best fit, because a formula may be undefined further out.
        return nutpie.compile_pymc_model(model, jitter_rvs={v for v in model.free_RVs if v.name != "site_z"})


def run(ready: Any, effort: Effort, seed: int) -> tuple[dict[str, Array], int]:
    """Each variable's draws, with the axes (chain, draw, ...), and the number of divergences."""
    import nutpie

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            trace = nutpie.sample(
                ready,
                chains=effort.chains,
                tune=effort.tune,
                draws=effort.draws,
                target_accept=effort.target_accept,
                seed=seed + 1,
                save_warmup=False,
                low_rank_modified_mass_matrix=True,
                progress_bar=sys.stderr.isatty(),
            )
    except RuntimeError as error:
        raise InputError(
            "The calculation could not start: the formula gives no possible value near these tests. "
            "Check their units, and the model file's priors.",
            kind="untrusted",
        ) from error
    variables = {str(name): np.asarray(values) for name, values in trace.posterior.data_vars.items()}
    return variables, int(np.asarray(trace.sample_stats["diverging"]).sum())


def sample(model: Any, attempts: Sequence[Effort], seed: int) -> tuple[dict[str, Array], Diagnostics]:
    """Draws from the first attempt that passes its checks, or else from the last, with chains end to end."""
    step("Preparing the model; the first time takes up to a minute ...", slow=True)
    ready = compiled(model)
    for number, effort in enumerate(attempts):
        step("Sampling again, with safer settings ..." if number else "Sampling ...", slow=True)
        variables, divergences = run(ready, effort, seed)
        diagnostics = Diagnostics.of((variables[variable.name] for variable in model.free_RVs), divergences)
        if not diagnostics.problems:
            break
    return {name: x.reshape(x.shape[0] * x.shape[1], *x.shape[2:]) for name, x in variables.items()}, diagnostics
