"""The likelihood of many sites with everything that is a site's own integrated out, and its gradient, in Numba.

For each kernel, stretch and node of the scatter (a *lane*), a site's terms integrate out in closed form. With D the
spreads, A = X' R⁻¹ X and v = D X' R⁻¹ r, sweeping the matrix [[D A D + κ I, v], [v', r' R⁻¹ r]] at κ = (scatter /
stretch)² leaves the determinant, the misfit and the posterior moments that the gradient needs. The lanes are the
innermost loop, so that the processor works on several at once.
"""

import zlib
from pathlib import Path

import numba
import numpy as np

from bayesgeo.engines.pooling import Pool
from bayesgeo.soil.quantities import Array

NODES = 12
# PyTensor keeps compiled code on disk under this key, which therefore follows the source.
VERSION = zlib.crc32(Path(__file__).read_bytes())
# Each site's row of `layout`.
_TESTS, _TERMS, _WIDTH, _KERNELS, _FIRST_COLUMN, _FIRST_STATISTIC = range(6)


def pack(pool: Pool, shared_scatter: bool = False) -> tuple[Array, ...]:
    """The arrays that `log_likelihood` takes after its first argument. Each site keeps only the columns that it has."""
    count, excess_at = len(pool.active), len(pool.sites) * len(pool.active)
    layout, columns, statistics = [], [], []
    first_column = first_statistic = 0
    for j, site in enumerate(pool.sites):
        own = np.flatnonzero(site.linear[:, pool.active].any(axis=0))
        censored = np.arange(site.censoring.shape[1])
        kept = np.concatenate([pool.active[own], len(pool.prior.terms) + censored, [-1]])
        kernels = len(site.statistics) if len(site.profile.nodes) else 1
        # The index terms come last. Their spread between sites is negligible, so they are not integrated out.
        varying = np.count_nonzero(pool.active[own] < len(pool.prior.terms) - len(pool.prior.indexes))
        layout.append([len(site), varying, len(kept), kernels, first_column, first_statistic])
        columns.append(np.concatenate([j * count + own, excess_at + censored]))
        statistics.append(site.statistics[:kernels][:, kept][:, :, kept].ravel())
        excess_at += len(censored)
        first_column += len(kept) - 1
        first_statistic += len(statistics[-1])
    determinants = np.array([site.profile.log_determinant for site in pool.sites])
    nodes = np.zeros((*determinants.shape, 1)) if shared_scatter else pool.scatter_nodes(NODES)
    return (
        np.array(layout, dtype=np.int64),
        np.concatenate(columns).astype(np.int64),
        np.concatenate(statistics),
        determinants,
        np.ascontiguousarray(nodes),
        np.array([pool.prior.stretches, pool.prior.stretch_chances]),
        np.array([pool.prior.scatter_floor, count], dtype=float),
    )


@numba.njit(cache=True, fastmath=True, error_model="numpy", nogil=True)
def log_likelihood(
    point: Array,
    layout: Array,
    columns: Array,
    statistics: Array,
    determinants: Array,
    nodes: Array,
    stretches: Array,
    settings: Array,
) -> Array:
    """The gradient by `point`, followed by the value.

    `point` holds each site's prior mean of each term, the excess of each censored test, ln of each term's spread, ln of
    each kernel's share, and the mean and sd of ln(scatter). With a single node, all sites have the mean scatter.
    """
    sites, all_kernels, size = nodes.shape
    floor, count = settings[0], int(settings[1])
    at_mean = len(point) - 2
    at_shares = at_mean - all_kernels
    at_spreads = at_shares - count
    centre, sd = point[at_mean], point[at_mean + 1]
    spreads = np.exp(point[at_spreads:at_shares])
    per_kernel = size * stretches.shape[1]
    log_stretch, log_chance = np.log(stretches[0]), np.log(stretches[1])

    result = np.zeros(len(point) + 1)
    swept = np.empty((count + 1, count + 1, all_kernels * per_kernel))
    lanes = np.empty((7, all_kernels * per_kernel))
    weight, precision, ridge, volume, factor, pivot, standard = (
        lanes[0], lanes[1], lanes[2], lanes[3], lanes[4], lanes[5], lanes[6],
    )  # fmt: skip
    widest = layout[:, _WIDTH].max()
    away, spread, pull = np.empty(widest), np.empty(count), np.empty(count)
    products = np.empty((all_kernels, widest))

    for j in range(sites):
        tests, terms, width, kernels = layout[j, _TESTS], layout[j, _TERMS], layout[j, _WIDTH], layout[j, _KERNELS]
        own = columns[layout[j, _FIRST_COLUMN] : layout[j, _FIRST_COLUMN] + width - 1]
        first = layout[j, _FIRST_STATISTIC]
        matrices = statistics[first : first + kernels * width * width].reshape(kernels, width, width)
        used = kernels * per_kernel
        for a in range(width - 1):
            away[a] = -point[own[a]]
        away[width - 1] = 1.0
        for a in range(terms):
            spread[a] = spreads[own[a] - j * count]

        for g in range(kernels):
            start = g * per_kernel
            misfit = 0.0
            for a in range(width):
                total = 0.0
                for b in range(width):
                    total += matrices[g, a, b] * away[b]
                products[g, a] = total
                misfit += total * away[a]
            for a in range(terms):
                for b in range(a + 1):
                    _fill(swept[a, b], start, per_kernel, spread[a] * spread[b] * matrices[g, a, b])
                _fill(swept[terms, a], start, per_kernel, spread[a] * products[g, a])
            _fill(swept[terms, terms], start, per_kernel, misfit)
            base = -0.5 * determinants[j, g] + (point[at_shares + g] if kernels > 1 else 0.0)
            if size > 1:
                base += np.log((nodes[j, g, 1] - nodes[j, g, 0]) / sd)
            for i in range(size):
                node = nodes[j, g, i] if size > 1 else centre
                variance = floor * floor + np.exp(2 * node)
                z = (node - centre) / sd
                own_base = base - 0.5 * z * z - 0.5 * (tests - terms) * np.log(variance)
                for s in range(len(log_stretch)):
                    lane = start + s * size + i
                    precision[lane], standard[lane], volume[lane] = 1 / variance, z, 1.0
                    ridge[lane] = variance / stretches[0, s] ** 2
                    weight[lane] = own_base + log_chance[s] - terms * log_stretch[s]

        _sweep(swept, terms, used, ridge, volume, factor, pivot)

        best = -1e300
        for lane in range(used):
            weight[lane] -= 0.5 * (np.log(volume[lane]) + swept[terms, terms, lane] * precision[lane])
            best = max(best, weight[lane])
        total = 0.0
        for lane in range(used):
            weight[lane] = np.exp(weight[lane] - best) if weight[lane] > best - 30 else 0.0
            total += weight[lane]
        result[-1] += best + np.log(total)
        for lane in range(used):
            weight[lane] /= total
            factor[lane] = weight[lane] * precision[lane]

        for a in range(terms):
            total = -1.0
            for lane in range(used):
                mean = swept[terms, a, lane]
                total += ridge[lane] * (factor[lane] * mean * mean - weight[lane] * swept[a, a, lane])
            result[at_spreads + own[a] - j * count] += total
            if size == 1:
                # Scaling the scatter and every spread together scales the whole covariance.
                result[at_mean] -= total * (1 - floor * floor * precision[0])
        for lane in range(used):
            if size > 1:
                result[at_mean] += weight[lane] * standard[lane] / sd
                result[at_mean + 1] += weight[lane] * (standard[lane] ** 2 - 1) / sd
            else:
                whole = factor[lane] * swept[terms, terms, lane] - weight[lane] * tests
                result[at_mean] += whole * (1 - floor * floor * precision[0])
        for g in range(kernels):
            start, stop = g * per_kernel, (g + 1) * per_kernel
            if kernels > 1:
                result[at_shares + g] += weight[start:stop].sum()
            held = factor[start:stop].sum()
            for a in range(terms):
                total = 0.0
                for lane in range(start, stop):
                    total += factor[lane] * swept[terms, a, lane]
                pull[a] = total * spread[a]
            for a in range(width - 1):
                total = held * products[g, a]
                for b in range(terms):
                    total -= matrices[g, a, b] * pull[b]
                result[own[a]] += total
    return result


@numba.njit(cache=True, inline="always")
def _fill(row: Array, start: int, length: int, value: float) -> None:
    part = row[start : start + length]
    for lane in range(length):
        part[lane] = value


@numba.njit(cache=True, fastmath=True, error_model="numpy")
def _sweep(swept: Array, terms: int, used: int, ridge: Array, volume: Array, factor: Array, pivot: Array) -> None:
    """Add the ridge and sweep the lower triangle: it leaves -K⁻¹, K⁻¹ v, the misfit, and det K in `volume`."""
    for k in range(terms):
        corner = swept[k, k]
        for lane in range(used):
            value = corner[lane] + ridge[lane]
            volume[lane] *= value
            pivot[lane] = 1 / value
            corner[lane] = -pivot[lane]
        for a in range(terms, -1, -1):
            if a == k:
                continue
            across = swept[max(a, k), min(a, k)]
            for lane in range(used):
                factor[lane] = across[lane] * pivot[lane]
            for b in range(a + 1):
                if b != k:
                    target, other = swept[a, b], swept[max(b, k), min(b, k)]
                    for lane in range(used):
                        target[lane] -= factor[lane] * other[lane]
            for lane in range(used):
                across[lane] = factor[lane]
