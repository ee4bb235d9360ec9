"""Single-precision arithmetic that vectorises, and random numbers, for use inside the sampler's kernels."""

from typing import Any

import numpy as np
from numba import float32, int32
from numba.extending import intrinsic, overload

from spacejam.solvers.jit import PART_OPTIONS, inline, lean_inline

single: Any = np.float32  # one double in a formula halves the speed of its loop
ZERO = single(0)
HALF = single(0.5)
ONE = single(1)
LOG_2 = single(np.log(2))
MAX_EXPONENT = single(60)  # e^60 times any prior odds stays well within a single's range, which ends at e^88

# A loop may run on to a multiple of these, over numbers that nothing reads, and so stay in vector code.
LANES = 8  # singles in one 256-bit register
STRIDE = 32  # singles in one pass of a loop that the compiler unrolls four times

# The layout of an IEEE 754 single.
MANTISSA_BITS = 23
EXPONENT_BIAS = 127
BITS_OF_ROOT_HALF = 0x3F3504F3

GOLDEN = np.uint64(0x9E3779B97F4A7C15)  # SplitMix64's step: 2^64 over the golden ratio


def _bit_cast(_: Any, value: Any) -> Any:
    """Read a single's bits as an integer, or an integer's as a single."""
    result = int32 if value == float32 else float32
    return result(value), lambda context, builder, _, given: builder.bitcast(given[0], context.get_value_type(result))


reinterpret: Any = intrinsic(_bit_cast)


def log(x: Any) -> Any:
    """Return log x. In a kernel, that of a single comes from `_single_log`."""
    return np.log(x)


@overload(log, jit_options=PART_OPTIONS)
def _compiled_log(x: Any) -> Any:
    return _single_log if x == float32 else _double_log


def _double_log(x: Any) -> Any:
    return np.log(x)


def _single_log(x: Any) -> Any:
    """Return log x. The C library's log and exp would stop a loop from being vectorised.

    It writes x as 2^e m, with m within a factor of root 2 from 1, and sums the series of 2 atanh((m - 1) / (m + 1)).
    """
    bits = reinterpret(x)
    exponent = np.int32(bits - BITS_OF_ROOT_HALF) >> MANTISSA_BITS
    mantissa = reinterpret(np.int32(bits - (exponent << MANTISSA_BITS)))
    z = (mantissa - ONE) / (mantissa + ONE)
    zz = z * z
    series = single(2) + zz * (single(2 / 3) + zz * (single(2 / 5) + zz * single(2 / 7)))
    return single(np.int32(exponent)) * LOG_2 + z * series


@lean_inline
def exp(x: Any) -> Any:
    """Return e^x, with x first brought within MAX_EXPONENT of 0.

    It writes x as k log 2 + r with a whole k, sums Taylor's series for e^r, and builds 2^k from its bits.
    """
    x = x if x > -MAX_EXPONENT else -MAX_EXPONENT
    x = x if x < MAX_EXPONENT else MAX_EXPONENT
    biased_k = np.int32(x * (ONE / LOG_2) + single(EXPONENT_BIAS + 0.5))
    r = x - (single(biased_k) - single(EXPONENT_BIAS)) * LOG_2
    series = ONE + r * (ONE + r * (single(1 / 2) + r * (single(1 / 6) + r * (single(1 / 24) + r * single(1 / 120)))))
    return series * reinterpret(np.int32(biased_k << MANTISSA_BITS))


@lean_inline
def log_sum(a: Any, b: Any) -> Any:
    """Return log(e^a + e^b)."""
    return (a if a > b else b) + log(ONE + exp(-abs(a - b)))


@inline
def dot(a: np.ndarray, b: np.ndarray) -> Any:
    """Return the inner product. It is the one sum that may be reordered, as it would not vectorise otherwise."""
    total = ZERO
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@lean_inline
def copy(source: np.ndarray, to: np.ndarray, size: int) -> None:
    """Copy the first `size` numbers. Assigning to a slice may allocate, which these kernels cannot."""
    for t in range(size):
        to[t] = source[t]


@lean_inline
def padded(size: int, multiple: int) -> int:
    """Round `size` up to a multiple of a power of two."""
    return (size + multiple - 1) & -multiple


@lean_inline
def scrambled(bits: Any) -> Any:
    """Hash 64 bits, with the shifts and multipliers of SplitMix64 (Steele, Lea and Flood 2014)."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@lean_inline
def uniform(counter: np.ndarray) -> float:
    """Draw from [0, 1) by SplitMix64. Numba's own generator would take a fifth of the sampler's time."""
    counter[0] += GOLDEN
    top_53_bits = scrambled(counter[0]) >> np.uint64(11)
    return np.int64(top_53_bits) / 2.0**53


@lean_inline
def draw_choice(odds: np.ndarray, size: int, counter: np.ndarray) -> int:
    """Draw one of the first `size` choices, in proportion to its odds. Rounding never picks one whose odds are 0."""
    total = 0.0
    for choice in range(size):
        total += odds[choice]
    point = total * uniform(counter)
    drawn = 0
    for choice in range(size):
        if odds[choice] > 0:
            point -= odds[choice]
            drawn = choice
            if point < 0:
                break
    return drawn
