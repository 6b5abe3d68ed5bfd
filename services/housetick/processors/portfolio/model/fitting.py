"""Learning from repeat sales how wrong an indexed value may be: ARAC's bands (2.6), and a calibration of our own.

`pairs` is always a frame of repeat sales from `indexed_pairs`. An error is log(indexed first price / resale price).
"""

from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from housetick.contracts.errors import InputError
from housetick.market.house_prices import PROPERTY_TYPES
from housetick.market.series import Floats, Ints
from housetick.processors.portfolio.model.calibration import ANY, YEARS_AT_START, BandScale, Calibration, facts_of
from housetick.processors.portfolio.model.home_corrections import GapSlopes, HomeCorrections, correction_terms
from housetick.sales.walks import QUICK_RESALE_YEARS, WalkSettings

FEWEST_PAIRS = 50
_FEWEST_IN_A_GROUP = 30
_EDGE_PROBABILITIES = (0.025, 0.16, 0.84, 0.975)
_ARAC_DEVIATIONS = (-2, -1, 1, 2)
_SMALLEST_ARAC_SCALE = 1e-6

_MOST_QUICK_RESALES = 0.15
"""The largest share of the value in a fit that quick resales may have."""
_YEARS_TO_SHOW_A_LEVEL = 5
_LARGEST_ERROR_FACTOR = 3

_USUAL_WIDENING = 0.25
_MOST_WIDENING = 0.5
_AGE_GROUPS = 6
_SMALLEST_SPREAD = 1e-4
"""This is added to a spread so that it always has a logarithm."""
_NARROWEST_SCALE = 0.1
_WIDEST_SCALE = 10

# With this many pairs, an estimate is given half of the weight, and what was expected before it the other half.
_NEW_BUILD_PRIOR_PAIRS = 20
_LEVEL_PRIOR_PAIRS = 100
_WIDENING_PRIOR_PAIRS = 500
_SCALE_PRIOR_PAIRS = 200

_NEIGHBOURS_IN_A_GROUP = [2, 5, 15]
"""The gap has slopes of its own from each of these numbers on. With one sale, a home's neighbour is itself."""
_SPREAD_OF_A_COEFFICIENT = 0.2
_DECIMALS = 6

USUAL_BANDS = Calibration(pairs=0, level=1, new_build=1, widening=_USUAL_WIDENING, quantiles=(-0.2, -0.07, 0.07, 0.2))
"""These stand in where there are too few errors to fit. They are about what the local index assumes of a resale."""


class _Group(NamedTuple):
    """The homes in a district or region, of a type, or both."""

    area: str
    property_type: str


def arac_bands(pairs: pl.DataFrame) -> Calibration:
    """Return bands at one and two standard deviations of the error about zero. Values stay as they are."""
    errors = pairs["log_error"].to_numpy()
    scales = []
    for group, rows in _groups(pairs).items():
        deviation = float(np.sqrt(np.mean(errors[rows] ** 2)))
        scale = max(deviation, _SMALLEST_ARAC_SCALE)
        scales.append(BandScale(area=group.area, property_type=group.property_type, scale=scale, pairs=len(rows)))
    return Calibration(
        pairs=pairs.height, level=1, new_build=1, widening=0, quantiles=_ARAC_DEVIATIONS, scales=tuple(scales)
    )


def fitted(pairs: pl.DataFrame) -> Calibration:
    """Fit each part of a calibration in turn, to what the parts before it leave unexplained."""
    _check_enough(pairs)
    errors = pairs["log_error"].to_numpy()
    new_build = pairs["new_build"].to_numpy()
    years = pairs["years"].to_numpy()
    held = years >= QUICK_RESALE_YEARS

    new_build_premium = _new_build_premium(errors, new_build)
    errors = errors - new_build_premium * new_build

    log_level = _weight_of_level(years) * _log_level(pairs["price"].to_numpy(), errors, held)
    bands = _bands(pairs, surprises=-errors - log_level)
    return replace(bands, level=float(np.exp(log_level)), new_build=float(np.exp(-new_build_premium)))


def fitted_for_homes(pairs: pl.DataFrame) -> Calibration:
    """Fit a calibration that has corrections for one home. The pairs are from `out_of_sample_pairs`."""
    _check_enough(pairs)
    errors = pairs["log_error"].to_numpy()
    new_build = pairs["new_build"].to_numpy()
    years = pairs["years"].to_numpy()
    held = years >= QUICK_RESALE_YEARS
    terms = correction_terms(facts_of(pairs), new_build=new_build, years=years, group_sizes=_NEIGHBOURS_IN_A_GROUP)
    corrections = np.column_stack([new_build, *terms])
    # The uplift of a quick resale is fitted, so that it does not bias the rest. A book's homes are never given it.
    coefficients = _robust_ridge(np.column_stack([corrections, ~held, np.ones(len(held))]), -errors, years=years)
    coefficients = coefficients[: corrections.shape[1]].round(_DECIMALS)
    errors = errors + corrections @ coefficients

    log_level = 0.0
    if held.any():
        log_level = _weight_of_level(years) * _log_level(pairs["price"].to_numpy()[held], errors[held], held[held])
    log_new_build, new_build_wear, neighbours_level, neighbours_slope, *slopes = coefficients.tolist()
    gap_slopes = (
        GapSlopes(neighbours=neighbours, below=below, above=above)
        for neighbours, below, above in zip(_NEIGHBOURS_IN_A_GROUP, slopes[::2], slopes[1::2], strict=True)
    )
    return replace(
        _bands(pairs, surprises=-errors - log_level),
        level=float(np.exp(log_level)),
        new_build=float(np.exp(log_new_build)),
        home_corrections=HomeCorrections(
            new_build_wear=new_build_wear,
            neighbours_level=neighbours_level,
            neighbours_slope=neighbours_slope,
            gap_slopes=tuple(gap_slopes),
        ),
    )


def bands_alone(pairs: pl.DataFrame) -> Calibration:
    """Fit bands around the indexed values, which stay as they are."""
    return _bands(pairs, surprises=-pairs["log_error"].to_numpy())


def _check_enough(pairs: pl.DataFrame) -> None:
    if pairs.height < FEWEST_PAIRS:
        raise InputError(
            f"There are {pairs.height} repeat sales to fit, and {FEWEST_PAIRS} are needed. Give more sales."
        )


def _robust_ridge(design: Floats, targets: Floats, *, years: Floats) -> Floats:
    """Return coefficients that are drawn towards zero. The pairs are weighted as they are in the local index."""
    settings = WalkSettings()
    variances = settings.variances(years)
    weights = 1 / variances
    for _round in range(settings.rounds):
        weighted = design.T * weights
        priors = np.eye(design.shape[1]) / _SPREAD_OF_A_COEFFICIENT**2
        coefficients = np.linalg.solve(weighted @ design + priors, weighted @ targets)
        weights = settings.weights(targets - design @ coefficients, variances)
    return np.asarray(coefficients)


def _weight_of_level(years: Floats) -> float:
    """The correction to the level is scaled down when few homes were held for five years or more."""
    return _weight_of_evidence((years >= _YEARS_TO_SHOW_A_LEVEL).sum(), _LEVEL_PRIOR_PAIRS)


def _bands(pairs: pl.DataFrame, *, surprises: Floats) -> Calibration:
    """Return a calibration that has only bands. A surprise is log(resale price / calibrated value)."""
    years = pairs["years"].to_numpy()
    held = years >= QUICK_RESALE_YEARS
    log_ages = np.log(years + YEARS_AT_START)
    widening = _widening(surprises, log_ages, held)
    surprises = surprises / np.exp(widening * log_ages)

    without_quantiles = Calibration(
        pairs=pairs.height,
        level=1,
        new_build=1,
        widening=float(widening),
        quantiles=(1, 1, 1, 1),
        scales=_pooled_scales(pairs, deviations=np.abs(surprises - np.median(surprises))),
    )
    quantiles = np.quantile(surprises / without_quantiles.scales_of(pairs), _EDGE_PROBABILITIES)
    return replace(without_quantiles, quantiles=tuple(quantiles.tolist()))


def _weight_of_evidence(pair_count: float, prior_pairs: int) -> float:
    """Return the weight, from 0 to 1, of an estimate that rests on so many pairs."""
    return float(pair_count / (pair_count + prior_pairs))


def _new_build_premium(errors: Floats, new_build: NDArray[np.bool_]) -> float:
    """Return how much more new builds are over-valued than other homes, as a logarithm."""
    if new_build.all() or not new_build.any():
        return 0.0
    difference = np.median(errors[new_build]) - np.median(errors[~new_build])
    smaller_count = min(new_build.sum(), (~new_build).sum())
    return float(_weight_of_evidence(smaller_count, _NEW_BUILD_PRIOR_PAIRS) * difference)


def _log_level(prices: Floats, errors: Floats, held: NDArray[np.bool_]) -> float:
    """Return the logarithm of the factor that makes the total of the values equal the total of the prices.

    Quick resales are weighted down to their largest share, and no error counts as more than a factor of three.
    """
    weights = prices.astype(float)
    quick_value = prices[~held].sum()
    if quick_value and held.any():
        allowed_value = _MOST_QUICK_RESALES / (1 - _MOST_QUICK_RESALES) * prices[held].sum()
        weights[~held] *= min(1, allowed_value / quick_value)
    ratios = np.clip(np.exp(errors), 1 / _LARGEST_ERROR_FACTOR, _LARGEST_ERROR_FACTOR)
    return float(-np.log(np.average(ratios, weights=weights)))


def _widening(surprises: Floats, log_ages: Floats, held: NDArray[np.bool_]) -> float:
    """Return the power of a valuation's age with which surprises grow: the slope of log spread against log age."""
    if held.sum() < FEWEST_PAIRS or not np.ptp(log_ages[held]):
        return _USUAL_WIDENING
    youngest_first = np.flatnonzero(held)[np.argsort(log_ages[held], kind="stable")]
    middle = np.median(surprises)
    mean_log_ages = []
    log_spreads = []
    for rows in np.array_split(youngest_first, _AGE_GROUPS):
        spread = np.median(np.abs(surprises[rows] - middle))
        mean_log_ages.append(log_ages[rows].mean())
        log_spreads.append(np.log(spread + _SMALLEST_SPREAD))
    slope, _ = np.polyfit(mean_log_ages, log_spreads, deg=1)
    slope = np.clip(slope, 0, _MOST_WIDENING)
    weight = _weight_of_evidence(held.sum(), _WIDENING_PRIOR_PAIRS)
    return float(_USUAL_WIDENING + weight * (slope - _USUAL_WIDENING))


def _groups(pairs: pl.DataFrame) -> dict[_Group, Ints]:
    """Return the rows of all the pairs, and then of each type, region and district that has enough.

    A group always comes after the wider groups that it is in.
    """
    type_names = pl.Series([str(property_type) for property_type in PROPERTY_TYPES])
    labelled = pairs.select("area", "region", type=type_names.gather(pairs["property_type"]), any=pl.lit(ANY))
    labelled = labelled.with_row_index("rows")
    groups = {_Group(ANY, ANY): np.arange(pairs.height)}
    for area_column, type_column in product(("any", "region", "area"), ("any", "type")):
        grouped = labelled.group_by(group_area=area_column, group_type=type_column).agg("rows")
        large_enough = grouped.filter(pl.col("rows").list.len() >= _FEWEST_IN_A_GROUP)
        for area, property_type, rows in large_enough.sort("group_area", "group_type").rows():
            groups.setdefault(_Group(area, property_type), np.array(rows))
    return groups


def _pooled_scales(pairs: pl.DataFrame, *, deviations: Floats) -> tuple[BandScale, ...]:
    """Return each group's spread over that of all the pairs, drawn towards that of the wider groups that it is in."""
    overall_spread = float(np.median(deviations)) or 1.0
    region_by_area = dict(pairs.select("area", "region").unique().rows())
    scales: dict[_Group, BandScale] = {}
    for group, rows in _groups(pairs).items():
        observed = 1.0
        if group != _Group(ANY, ANY):
            relative_spread = float(np.median(deviations[rows])) / overall_spread
            observed = min(max(relative_spread, _NARROWEST_SCALE), _WIDEST_SCALE)
        expected = _expected_scale(group, region=region_by_area.get(group.area, ANY), wider=scales)
        scale = expected * (observed / expected) ** _weight_of_evidence(len(rows), _SCALE_PRIOR_PAIRS)
        scales[group] = BandScale(area=group.area, property_type=group.property_type, scale=scale, pairs=len(rows))
    return tuple(scales.values())


def _expected_scale(group: _Group, *, region: str, wider: dict[_Group, BandScale]) -> float:
    """Return what the wider groups suggest for a group's scale, before its own pairs are looked at."""
    if group.area == ANY:
        return 1.0
    if group.property_type != ANY:
        return wider[_Group(group.area, ANY)].scale * wider[_Group(ANY, group.property_type)].scale
    parent = _Group(ANY, ANY) if region == group.area else _Group(region, ANY)
    return wider[parent].scale if parent in wider else 1.0
