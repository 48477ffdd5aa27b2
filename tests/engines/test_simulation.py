"""A small run of benchmarks/simulation.py."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

SIMULATION = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "simulation.py"))
positions = SIMULATION["positions"]


@pytest.mark.slow
def test_the_truth_falls_uniformly_in_the_exact_posterior():
    table = positions("auto", 200)
    for name in table:
        assert stats.kstest(table[name], "uniform").pvalue > 0.002, name
    # Of 200 sites, 5% is 10, with a standard deviation of 3.
    assert 2 <= (table["layer mean"] < 0.05).sum() <= 19


@pytest.mark.slow
def test_pymc_puts_the_truth_where_the_exact_update_does():
    """On the same simulated site: far sharper, for the time that it takes, than a test of uniformity."""
    assert np.abs(positions("pymc", 1) - positions("auto", 1)).max().max() < 0.06


@pytest.mark.slow
def test_training_finds_the_truth():
    """Of 15 uniform positions, one is outside these bounds at 3% of seeds."""
    table = SIMULATION["training_positions"](3)
    assert ((table > 0.001) & (table < 0.999)).all(axis=None)
