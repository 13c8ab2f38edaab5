"""From the response times of independent replications to means, intervals and percentiles."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from numeric_checks.simulation.compiled import compiled
from numeric_checks.simulation.policies import Array

PERCENTS = (50, 90, 95, 99)

# The leading bits of a positive double grow with its logarithm, and so name its bin:
# 128 bins to each doubling, from 2^-64 to 2^64.
_DROPPED_BITS = 45
_FIRST_BIN = (1023 - 64) * 128
_BINS = 128 * 128


@dataclass(frozen=True)
class Summary:
    """The response times of one set of jobs. `half_width` belongs to the mean."""

    mean: float
    half_width: float | None
    percentiles: tuple[float, ...]


def summarise(response: Array) -> Summary | None:
    """The mean and percentiles of these very jobs, or None if there are none.

    It reorders `response` in place. Percentiles interpolate between ranks as NumPy's do by default.

    >>> summarise(np.array([5.0, 1.0, 3.0]))
    Summary(mean=3.0, half_width=None, percentiles=(3.0, 4.6, 4.8, 4.96))
    """
    if not len(response):
        return None
    mean, percentiles, start = float(response.mean()), [], 0
    for percent in PERCENTS:
        rank, hundredths = divmod(percent * (len(response) - 1), 100)
        response[start:].partition(rank - start)  # far quicker than a sort
        below, start = response[rank], rank
        above = response[rank + 1 :].min() if hundredths else below
        percentiles.append(float(below + (above - below) * hundredths / 100))
    return Summary(mean, None, tuple(percentiles))


def half_width(totals: Sequence[float], counts: Sequence[float], confidence: float) -> float:
    """Of a confidence interval for sum(totals) / sum(counts), from independent replications.

    The standard error of a ratio is that of the regenerative method (Crane and Iglehart,
    Simulating stable stochastic systems, 1974). Queues are skewed: a run that misses the rare long
    busy periods has too low a mean and too low a variance at once. So Student's quantile is moved
    out by its Cornish-Fisher term (Johnson, Modified t tests and confidence intervals for
    asymmetrical populations, 1978), the interval is taken for the logarithm of the mean, and its
    longer, upper arm is used on both sides.
    """
    from scipy.special import stdtrit

    runs, mean = len(totals), sum(totals) / sum(counts)
    if not mean:
        return 0.0
    residuals = np.array(totals) / mean - np.array(counts)
    squares, cubes = (residuals**2).sum(), (residuals**3).sum()
    if not squares:
        return 0.0
    quantile = stdtrit(runs - 1, (1 + confidence) / 2)
    quantile += abs(cubes) / squares**1.5 * (2 * quantile**2 + 1) / 6
    relative_error = math.sqrt(squares * runs / (runs - 1)) / sum(counts)
    return float(mean * math.expm1(min(quantile * relative_error, 50)))


def average(runs: Sequence[Summary | None], confidence: float) -> Summary | None:
    """Of independent runs with equally many jobs; if they do not differ, any one of them."""
    summaries = [run for run in runs if run]
    means = [run.mean for run in summaries]
    if len(set(summaries)) < 2:
        return runs[0]
    percentiles = np.mean([run.percentiles for run in summaries], axis=0)
    error = half_width(means, [1] * len(means), confidence)
    return Summary(math.fsum(means) / len(means), error, tuple(percentiles.tolist()))


def tally(response: Array, small: Array) -> tuple[Array, Array]:
    """The total and a histogram of the response times; row 0 is for large jobs, row 1 for small.

    Histograms add up across replications, which percentiles do not.
    """
    totals, histograms = np.zeros(2), np.zeros((2, _BINS), np.int64)
    compiled(_tally)(response, response.view(np.int64), small.view(np.uint8), totals, histograms)
    return totals, histograms


def _tally(response: Array, bits: Array, row: Array, totals: Array, histograms: Array) -> None:
    for i in range(len(response)):
        totals[row[i]] += response[i]
        histograms[row[i], min(max((bits[i] >> _DROPPED_BITS) - _FIRST_BIN, 0), _BINS - 1)] += 1


def histogram_percentiles(histogram: Array) -> Array:
    """The percentiles of a histogram from `tally`, interpolated within bins under 0.8% wide."""
    edges = ((np.arange(_BINS + 1, dtype=np.int64) + _FIRST_BIN) << _DROPPED_BITS).view(float)
    below = np.concatenate([[0], histogram.cumsum()])
    return np.interp(np.array(PERCENTS) / 100 * below[-1], below, edges)


def autocorrelation(values: Array, lags: int) -> Array:
    """At lags 1 to `lags`, with every autocovariance divided by n. Empty for a constant."""
    if values.min() == values.max():
        return np.empty(0)
    centred = (values - values.mean()) / np.ptp(values)
    products = [centred[:-lag] @ centred[lag:] for lag in range(1, min(lags + 1, len(values)))]
    return np.array(products) / (centred @ centred)
