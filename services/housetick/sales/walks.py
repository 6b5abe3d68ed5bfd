"""The random walks of one outcode, fitted to its resales by ridge regression.

This is Francke and van de Minne's hierarchical repeat-sales model, with the UK HPI as its trend. A *cell* is the homes
of one type in one postcode sector. Its path against the UK HPI is the sum of four walks: those of the outcode, the
type, the sector and the cell itself. The unknowns are the walks' yearly steps, each of which is drawn towards zero.

A resale bears on one cell only. So each cell's own walk is eliminated first, which leaves a small system for the walks
that cells share. That gives the same answer as one large regression, and a test holds it to that.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from housetick.market.panel import Flags, Floats, Ints
from housetick.market.sales_index import PREMIUM_YEARS

QUICK_RESALE_YEARS = 2
"""Homes that are resold sooner than this have often been done up, and a short file is full of them."""
_NO_SPREAD = 1e-9


@dataclass(frozen=True, slots=True, kw_only=True)
class WalkSettings:
    """The model's assumptions. Each spread is a standard deviation, of the logarithm of a price."""

    outcode_step: float = 0.015
    type_step: float = 0.012
    sector_step: float = 0.006
    cell_step: float = 0.008
    noise: float = 0.07
    """The spread of a resale that follows its first sale at once."""
    noise_a_year: float = 0.02
    """The spread that each year held adds."""
    home_effect: float = 0.1
    """The spread of the effects of being new, and of being resold quickly."""
    degrees_of_freedom: float = 3
    """Those of Student's t, by which a resale that is far out is given less weight."""
    rounds: int = 4

    @property
    def step_variance(self) -> float:
        """The variance of a cell's whole step in a year."""
        return self.outcode_step**2 + self.type_step**2 + self.sector_step**2 + self.cell_step**2

    def variances(self, years_held: Floats) -> Floats:
        return self.noise**2 + self.noise_a_year**2 * years_held

    def weights(self, residuals: Floats, variances: Floats) -> Floats:
        """Return the weights for the next round, given how far out each resale was in the last."""
        return (self.degrees_of_freedom + 1) / (self.degrees_of_freedom * variances + residuals**2)


@dataclass(frozen=True, slots=True, kw_only=True)
class Resales:
    """The pairs of sales in one outcode, in order of cell. Times are in years from the start of its first year."""

    cells: Ints
    bought: Floats
    sold: Floats
    new_build: Flags
    excess: Floats
    """The logarithm of the second price over the first, less the UK HPI's log growth for that home."""


@dataclass(frozen=True, slots=True, kw_only=True)
class FittedWalks:
    """The paths of some mixes of cells. They are by mix and year, and give the logarithm at the end of the year."""

    paths: Floats
    standard_errors: Floats


def fit_walks(
    resales: Resales, *, sector_of_cell: Ints, type_of_cell: Ints, years: int, mixes: Floats, settings: WalkSettings
) -> FittedWalks:
    """Fit an outcode's walks. Each row of `mixes` has a share for each cell, and is a path that is wanted."""
    part_of_each_year = _parts_gone_by(resales.sold, years) - _parts_gone_by(resales.bought, years)
    years_held = resales.sold - resales.bought
    design = np.column_stack([part_of_each_year, *_home_effects(resales.new_build, years_held), resales.excess])
    cell_count = len(sector_of_cell)
    bounds = np.searchsorted(resales.cells, np.arange(cell_count + 1))
    rows_by_cell = [slice(start, end) for start, end in pairwise(bounds)]
    loadings = _loadings(sector_of_cell, type_of_cell, settings)

    variances = settings.variances(years_held)
    weights = 1 / variances
    for _round in range(settings.rounds):
        weighted = design * np.sqrt(weights)[:, np.newaxis]
        products = np.array([weighted[rows].T @ weighted[rows] for rows in rows_by_cell])
        solution = _Solution(products, loadings, years=years, settings=settings)
        residuals = np.concatenate([design[rows] @ solution.misfit(cell) for cell, rows in enumerate(rows_by_cell)])
        weights = settings.weights(residuals, variances)
    return FittedWalks(paths=mixes @ solution.steps.cumsum(axis=1), standard_errors=solution.standard_errors(mixes))


def _parts_gone_by(times: Floats, years: int) -> Floats:
    """Return the part of each year that has gone by at each time."""
    whole_years = times.astype(np.int64).clip(max=years - 1)
    parts = np.tri(years, k=-1).take(whole_years, axis=0)
    parts[np.arange(len(times)), whole_years] = times - whole_years
    return parts


def _home_effects(new_build: Flags, years_held: Floats) -> list[Floats]:
    """Return what moves one home and not its neighbours. These are fitted only to keep them out of the index."""
    return [
        new_build.astype(np.float64),
        np.where(new_build, np.minimum(years_held / PREMIUM_YEARS, 1), 0),
        (years_held < QUICK_RESALE_YEARS).astype(np.float64),
    ]


def _loadings(sector_of_cell: Ints, type_of_cell: Ints, settings: WalkSettings) -> Floats:
    """Return how far each cell moves for a standard step of each shared walk.

    The outcode's, the types' and the sectors' walks overlap: a step of every sector is a step of the outcode. They are
    rotated into the fewest walks that move the cells just as they do, which leaves a third of the arithmetic.
    """
    outcode = np.full((len(sector_of_cell), 1), settings.outcode_step)
    types = (type_of_cell[:, np.newaxis] == np.unique(type_of_cell)) * settings.type_step
    sectors = (sector_of_cell[:, np.newaxis] == np.unique(sector_of_cell)) * settings.sector_step
    directions, spreads, _rotation = np.linalg.svd(np.hstack([outcode, types, sectors]), full_matrices=False)
    return np.asarray((directions * spreads)[:, spreads > _NO_SPREAD])


class _Solution:
    """One weighted ridge regression. A shared walk's steps are counted in its own spread, so their prior is 1."""

    def __init__(self, products: Floats, loadings: Floats, *, years: int, settings: WalkSettings) -> None:
        """`products` has each cell's weighted cross-products of the years, the home effects and the excess."""
        self._loadings = loadings
        self._years = years
        self._own_covariances = np.linalg.inv(products[:, :years, :years] + np.eye(years) / settings.cell_step**2)
        self._absorbed = self._own_covariances @ products[:, :years]
        """How far each cell's own steps would go to explain each column by themselves."""
        remaining = products - products[:, :, :years] @ self._absorbed

        shared = self._shared_products(remaining)
        step_count = loadings.shape[1] * years
        priors = np.ones(len(shared) - 1)
        priors[step_count:] = 1 / settings.home_effect**2
        self._precision = shared[:-1, :-1] + np.diag(priors)
        unknowns = np.linalg.solve(self._precision, shared[:-1, -1])
        self._effects = unknowns[step_count:]

        shared_steps = loadings @ unknowns[:step_count].reshape(-1, years)
        unexplained = np.array([np.concatenate([-steps, -self._effects, [1]]) for steps in shared_steps])
        self.steps: Floats = shared_steps + np.einsum("cyk,ck->cy", self._absorbed, unexplained)
        """The whole step of each cell in each year."""

    def _shared_products(self, remaining: Floats) -> Floats:
        """Add up the cells' cross-products, as those of the shared walks' steps, the home effects and the excess."""
        years = self._years
        loadings = self._loadings
        step_count = loadings.shape[1] * years
        walk_pairs = loadings[:, :, np.newaxis] * loadings[:, np.newaxis, :]
        of_steps = np.tensordot(walk_pairs, remaining[:, :years, :years], axes=(0, 0))
        of_steps = of_steps.transpose(0, 2, 1, 3).reshape(step_count, step_count)
        crossed = np.tensordot(loadings, remaining[:, :years, years:], axes=(0, 0)).reshape(step_count, -1)
        return np.block([[of_steps, crossed], [crossed.T, remaining[:, years:, years:].sum(axis=0)]])

    def misfit(self, cell: int) -> Floats:
        """Return what a cell's rows of the design are multiplied by, to give their residuals."""
        return np.concatenate([-self.steps[cell], -self._effects, [1]])

    def standard_errors(self, mixes: Floats) -> Floats:
        """Return the standard error of each mix's path, at the end of each year."""
        years = self._years
        step_count = self._loadings.shape[1] * years
        # A path's error has two independent parts: that which the shared unknowns pass on, and the cell's own.
        passed_on = (np.eye(years) - self._absorbed[:, :, :years]).cumsum(axis=1)
        passed_on_by_effects = -self._absorbed[:, :, years:-1].cumsum(axis=1)

        def paths_moved_by(changes: Floats) -> Floats:
            """Return how each mix's path moves, by year, for each column of changes in the shared unknowns."""
            by_walk = changes[:step_count].reshape(self._loadings.shape[1], -1)
            shared_steps = (self._loadings @ by_walk).reshape(len(self._loadings), years, -1)
            return np.tensordot(mixes, passed_on @ shared_steps + passed_on_by_effects @ changes[step_count:], axes=1)

        covariance: Floats = np.linalg.inv(self._precision).astype(np.float64, copy=False)
        sensitivities = paths_moved_by(np.eye(len(covariance)))
        shared_variances = np.einsum("myu,myu->my", sensitivities, paths_moved_by(covariance))
        own_variances = self._own_covariances.cumsum(axis=1).cumsum(axis=2).diagonal(axis1=1, axis2=2)
        return np.asarray(np.sqrt(shared_variances + mixes**2 @ own_variances))
