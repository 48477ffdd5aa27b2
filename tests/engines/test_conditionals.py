"""Eq 8 to 11 of docs/method.md against the one dense normal distribution of the world, its regions and their sites."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.linalg import block_diag

from bayesgeo.engines.conditionals import Evidence, Regions, Sites, draw_world

TERMS, COEFFICIENTS, REGION_OF = 3, 2, [0, 1, 0, 1, 1]


def test_integrating_up_and_drawing_down_is_the_joint_posterior():
    rng, sites = np.random.default_rng(0), len(REGION_OF)

    def precisions(*shape):
        roots = rng.normal(size=(*shape, shape[-1]))
        return roots @ roots.swapaxes(-1, -2) + np.eye(shape[-1])

    information, pull, own = (
        precisions(sites, TERMS),
        rng.normal(size=(sites, TERMS)),
        rng.uniform(1, 4, (sites, TERMS)),
    )
    mean, world_precision, region_precision = rng.normal(size=TERMS), precisions(TERMS), precisions(2, COEFFICIENTS)
    offset, slope = rng.normal(size=(2, COEFFICIENTS)), rng.normal(size=(2, COEFFICIENTS, TERMS))

    # Of x = (μ, δ, β), the prior makes μ, δ - Bμ and β - μ - δ independent.
    member, above = np.eye(2)[REGION_OF], TERMS + offset.size
    apart = np.eye(above + pull.size)
    apart[TERMS:, :TERMS] = -np.vstack([*slope, *[np.eye(TERMS)] * sites])
    apart[above:, TERMS:above] = -np.kron(member, np.eye(TERMS, COEFFICIENTS))
    weighted = apart.T @ block_diag(world_precision, *region_precision, np.diag(own.ravel()))
    covariance = np.linalg.inv(weighted @ apart + block_diag(np.zeros((above, above)), *information))
    centres = np.concatenate([mean, offset.ravel(), np.zeros(pull.size)])
    expected = covariance @ (weighted @ centres + np.append(np.zeros(above), pull))

    # A draw is linear in its noise. The first chain gets none, and each other chain one unit of one entry.
    chains = len(expected) + 1
    noise = iter(np.split(np.eye(chains, len(expected), -1), [TERMS, above], axis=1))
    units = SimpleNamespace(standard_normal=lambda shape: next(noise).reshape(shape))
    lower = Sites(Evidence(information, np.tile(pull, (chains, 1, 1))), np.tile(own, (chains, 1, 1)))
    regions = Regions(lower.integrated_out(member), offset, slope, region_precision)
    world = draw_world(regions.integrated_out(), mean, world_precision, units)
    offsets = regions.draw(world, units)
    terms = lower.draw(world[:, None] + offsets[:, REGION_OF] @ np.eye(COEFFICIENTS, TERMS), units)
    drawn = np.hstack([part.reshape(chains, -1) for part in (world, offsets, terms)])
    assert drawn[0] == pytest.approx(expected)
    assert (drawn[1:] - drawn[0]).T @ (drawn[1:] - drawn[0]) == pytest.approx(covariance, abs=1e-7)
