"""Arithmetic in single precision that vectorises, and random numbers, for use inside lean kernels."""

from typing import Any

import numpy as np
from numba import float32, int32
from numba.extending import intrinsic

from spacejam.solvers.jit import inline, lean_inline

single: Any = np.float32  # one double in a formula halves the speed of its loop
ZERO, ONE, LOG_2, LARGEST = single(0), single(1), single(np.log(2)), single(60)
GOLDEN = np.uint64(0x9E3779B97F4A7C15)
# A loop may run on to a multiple of these, over numbers that nothing reads, and so stay in vector code.
LANES, STRIDE = 8, 32


def _bit_cast(_: Any, value: Any) -> Any:
    """A single's bits as an integer, or the reverse."""
    result = int32 if value == float32 else float32
    return result(value), lambda context, builder, _, given: builder.bitcast(given[0], context.get_value_type(result))


reinterpret: Any = intrinsic(_bit_cast)


@lean_inline
def log(x: Any) -> Any:
    """The C library's log and exp would stop a loop from being vectorised."""
    bits = reinterpret(x)
    exponent = np.int32(bits - 0x3F3504F3) >> 23  # leaves a mantissa within a factor of root 2 from 1
    mantissa = reinterpret(np.int32(bits - (exponent << 23)))
    z = (mantissa - ONE) / (mantissa + ONE)
    zz = z * z
    series = single(2) + zz * (single(2 / 3) + zz * (single(2 / 5) + zz * single(2 / 7)))
    return single(np.int32(exponent)) * LOG_2 + z * series


@lean_inline
def exp(x: Any) -> Any:
    """Of x brought within LARGEST of 0."""
    x = x if x > -LARGEST else -LARGEST
    x = x if x < LARGEST else LARGEST
    biased = np.int32(x * (ONE / LOG_2) + single(127.5))
    r = x - (single(biased) - single(127)) * LOG_2
    series = ONE + r * (ONE + r * (single(1 / 2) + r * (single(1 / 6) + r * (single(1 / 24) + r * single(1 / 120)))))
    return series * reinterpret(np.int32(biased << 23))


@lean_inline
def log_sum(a: Any, b: Any) -> Any:
    return (a if a > b else b) + log(ONE + exp(-abs(a - b)))


@inline
def dot(a: np.ndarray, b: np.ndarray) -> Any:
    """The one sum that may be reordered, as it would not vectorise otherwise."""
    total = ZERO
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@lean_inline
def copy(source: np.ndarray, to: np.ndarray, size: int) -> None:
    for t in range(size):
        to[t] = source[t]


@lean_inline
def padded(size: int, multiple: int) -> int:
    return (size + multiple - 1) & -multiple


@lean_inline
def scrambled(bits: Any) -> Any:
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@lean_inline
def uniform(counter: np.ndarray) -> float:
    """SplitMix64 (Steele, Lea and Flood 2014). Numba's own generator took a fifth of the sampler's time."""
    counter[0] += GOLDEN
    return np.int64(scrambled(counter[0]) >> np.uint64(11)) / 2.0**53


@lean_inline
def draw_choice(odds: np.ndarray, size: int, counter: np.ndarray) -> int:
    """One of the first `size` choices, in proportion to its odds."""
    total, last = 0.0, 0
    for choice in range(size):
        total += odds[choice]
    point = total * uniform(counter)
    for choice in range(size):
        if odds[choice] > 0:
            point, last = point - odds[choice], choice
            if point < 0:
                break
    return last
