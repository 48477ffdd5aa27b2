"""Tell whether a test is one that a population was trained on, so that none counts twice.

A fingerprint is a Bloom filter of the tests, each rounded to three figures. It answers "perhaps" for about one
stranger in 200, and the tests cannot be read back from it.
"""

import base64
import hashlib
from collections.abc import Sequence

import numpy as np

from bayesgeo.model.observations import Observations
from bayesgeo.soil.quantities import Array

_BITS_A_TEST, _HASHES = 16, 3


def keys(observations: Observations, rows: Array) -> list[str]:
    """Each test as text. Where a ratio is enough to calibrate on, the test is that ratio."""
    correlation = observations.correlation
    per = correlation.ratio[1] if correlation.ratio else ""
    columns = [observations.measured[rows] / (observations.inputs[per][rows] if per else 1)]
    columns += [observations.inputs[name][rows] for name in sorted(correlation.inputs) if name != per]
    return [" ".join(f"{value * (1 + 1e-9):.3g}" for value in row) for row in zip(*columns, strict=True)]


def fingerprint(tests: Sequence[str]) -> str:
    """The filter of these tests, in base 64."""
    bits = np.zeros(_BITS_A_TEST * max(len(tests), 8), dtype=np.uint8)
    bits[_hashes(tests) % len(bits)] = 1
    return base64.b64encode(np.packbits(bits).tobytes()).decode()


def seen(fingerprints: Sequence[str], tests: Sequence[str]) -> Array:
    """Which tests are probably in one of the filters."""
    found, hashes = np.zeros(len(tests), dtype=bool), _hashes(tests)
    for text in fingerprints:
        bits = np.unpackbits(np.frombuffer(base64.b64decode(text), dtype=np.uint8))
        found |= bits[hashes % len(bits)].all(axis=1)
    return found


def _hashes(tests: Sequence[str]) -> Array:
    digests = b"".join(hashlib.blake2b(test.encode(), digest_size=4 * _HASHES).digest() for test in tests)
    return np.frombuffer(digests, dtype="<u4").reshape(-1, _HASHES)
