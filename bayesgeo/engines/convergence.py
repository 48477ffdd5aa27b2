"""Whether a sampler's draws can be trusted, in numbers and in plain words."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from bayesgeo.notes import Note
from bayesgeo.soil.quantities import Array

MOST_RHAT = 1.05
# With this many independent draws, a 5% line is known to about 2% of the band's width.
LEAST_EFFECTIVE = 200
MOST_DIVERGENT = 0.002


@dataclass(frozen=True)
class Diagnostics:
    """The worst R-hat and effective sample size over all unknowns, and the sampler's divergences."""

    rhat: float
    effective: float
    divergences: int
    draws: int

    @classmethod
    def of(cls, variables: Iterable[Array], divergences: int = 0) -> "Diagnostics":
        """From arrays whose first axes are chain and draw."""
        chains = np.concatenate([values.reshape(*values.shape[:2], -1) for values in variables], axis=2)
        rhat, effective = mixing(chains[..., np.ptp(chains, axis=(0, 1)) != 0])
        return cls(float(rhat.max()), float(effective.min()), divergences, chains.shape[0] * chains.shape[1])

    @property
    def problems(self) -> list[str]:
        found = []
        if not self.rhat <= MOST_RHAT:
            found.append(f"separate runs of the calculation gave different answers (R-hat {self.rhat:.2f})")
        if not self.effective >= LEAST_EFFECTIVE:
            found.append(f"it tried too few independent possibilities (effective sample size {self.effective:.0f})")
        if self.divergences > MOST_DIVERGENT * self.draws:
            found.append(f"it could not reach some possible values ({self.divergences} divergences)")
        return found

    @property
    def notes(self) -> list[Note]:
        if not self.problems:
            return []
        words = (
            f"Do not trust this result: even with safer settings, {' and '.join(self.problems)}. The band may be too "
            "narrow. Check the tests for slips and for mixed soils, or use a simpler correlation."
        )
        return [Note(words, kind="untrusted")]


def mixing(chains: Array) -> tuple[Array, Array]:
    """Split R-hat and bulk effective sample size of each column (Vehtari et al. 2021), for (chain, draw, column).

    ArviZ has both, but takes longer to import than the exact engine takes to run.
    """
    from scipy.special import ndtri

    half = chains.shape[1] // 2
    split = np.concatenate([chains[:, :half], chains[:, -half:]])
    flat = split.reshape(-1, split.shape[2])
    ranks = flat.argsort(axis=0).argsort(axis=0)
    scores = ndtri((ranks + 0.625) / (len(flat) + 0.25)).reshape(split.shape)
    centred = scores - scores.mean(axis=1, keepdims=True)
    power = (np.abs(np.fft.rfft(centred, 2 * half, axis=1)) ** 2).mean(axis=0)
    autocovariance = np.fft.irfft(power, axis=0)[:half] / half
    within = autocovariance[0] * half / (half - 1)
    total = autocovariance[0] + scores.mean(axis=1).var(axis=0, ddof=1)
    correlation = 1 - (within - autocovariance) / total
    pairs = correlation[0 : half - 1 : 2] + correlation[1:half:2]
    # Geyer's initial monotone sequence.
    time = 2 * np.maximum(np.minimum.accumulate(pairs, axis=0), 0).sum(axis=0) - 1
    return np.sqrt(total / within), len(flat) / np.maximum(time, 1 / np.log10(len(flat)))
