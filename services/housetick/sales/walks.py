"""The random walks of one outcode, fitted to its resales by ridge regression.

This is Francke and van de Minne's hierarchical repeat-sales model, with the UK HPI as its trend. A *cell* is the homes
of one type in one postcode sector. Its path against the UK HPI is the sum of four walks: those of the outcode, the
type, the sector and the cell itself. Each yearly step of a walk is drawn towards zero.

A resale bears on one cell only. So each cell's own walk is eliminated first, which leaves a small system for the walks
that cells share. That gives the same answer as one large regression, and a test holds it to that.
"""

from dataclasses import dataclass

import numpy as np

from housetick.market.panel import Flags, Floats, Ints
from housetick.market.sales_index import share_of_premium_worn_off
from housetick.sales.sparse_rows import SparseRows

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
    """The pairs of sales in one outcode. Times are in years from the start of its first year."""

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
    design = _design(resales, years=years, cell_count=len(sector_of_cell))
    loadings = _loadings(sector_of_cell, type_of_cell, settings)
    variances = settings.variances(resales.sold - resales.bought)
    solution = _Solution(design.cross_products(1 / variances), loadings, years=years, settings=settings)
    for _round in range(1, settings.rounds):
        weights = settings.weights(design.times(solution.misfits()), variances)
        solution = _Solution(design.cross_products(weights), loadings, years=years, settings=settings)
    return FittedWalks(paths=mixes @ solution.paths, standard_errors=solution.standard_errors(mixes))


def _design(resales: Resales, *, years: int, cell_count: int) -> SparseRows:
    """Lay out a row for each resale. The columns are the path at the end of each year, the home effects and the excess.

    A time lies between the ends of two years, and loads on each by how near it is. The path starts at zero, so the
    start of the first year needs no column.
    """
    columns = []
    entries = []
    for times, sign in ((resales.sold, 1), (resales.bought, -1)):
        year = times.astype(np.int64).clip(max=years - 1)
        part_gone_by = times - year
        columns += [year, np.maximum(year - 1, 0)]
        entries += [sign * part_gone_by, np.where(year > 0, sign * (1 - part_gone_by), 0)]
    other_entries = [*_home_effects(resales.new_build, resales.sold - resales.bought), resales.excess]
    columns += [np.full(len(resales.cells), years + position) for position in range(len(other_entries))]
    return SparseRows(
        cells=resales.cells,
        columns=np.column_stack(columns),
        entries=np.column_stack([*entries, *other_entries]),
        cell_count=cell_count,
        width=years + len(other_entries),
    )


def _home_effects(new_build: Flags, years_held: Floats) -> list[Floats]:
    """Return what moves one home and not its neighbours. These are fitted only to keep them out of the index."""
    return [
        new_build.astype(np.float64),
        share_of_premium_worn_off(new_build, years_held),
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
    """One weighted ridge regression. The shared walks are counted in standard steps, which `loadings` scale."""

    def __init__(self, products: Floats, loadings: Floats, *, years: int, settings: WalkSettings) -> None:
        """`products` has each cell's weighted cross-products of the design's columns."""
        self._loadings = loadings
        self._years = years
        to_steps = np.eye(years) - np.eye(years, k=-1)
        step_penalty = to_steps.T @ to_steps
        self._own_covariances = np.linalg.inv(products[:, :years, :years] + step_penalty / settings.cell_step**2)
        self._absorbed = self._own_covariances @ products[:, :years]
        """How far each cell's own walk would go to explain each column by itself."""
        remaining = products - products[:, :, :years] @ self._absorbed

        shared = self._shared_products(remaining)
        walks_end = loadings.shape[1] * years
        self._precision = shared[:-1, :-1]
        for start in range(0, walks_end, years):
            self._precision[start : start + years, start : start + years] += step_penalty
        effect_count = len(self._precision) - walks_end
        self._precision[walks_end:, walks_end:] += np.eye(effect_count) / settings.home_effect**2
        unknowns = np.linalg.solve(self._precision, shared[:-1, -1])
        self._effects = unknowns[walks_end:]

        shared_paths = loadings @ unknowns[:walks_end].reshape(-1, years)
        self.paths: Floats = shared_paths + np.einsum("cyk,ck->cy", self._absorbed, self._misfits_of(shared_paths))
        """The whole path of each cell, at the end of each year."""

    def _shared_products(self, remaining: Floats) -> Floats:
        """Add up the cells' cross-products, as those of the shared walks, the home effects and the excess."""
        years = self._years
        loadings = self._loadings
        walks_end = loadings.shape[1] * years
        walk_pairs = loadings[:, :, np.newaxis] * loadings[:, np.newaxis, :]
        of_walks = np.tensordot(walk_pairs, remaining[:, :years, :years], axes=(0, 0))
        of_walks = of_walks.transpose(0, 2, 1, 3).reshape(walks_end, walks_end)
        crossed = np.tensordot(loadings, remaining[:, :years, years:], axes=(0, 0)).reshape(walks_end, -1)
        return np.block([[of_walks, crossed], [crossed.T, remaining[:, years:, years:].sum(axis=0)]])

    def misfits(self) -> Floats:
        """Return what each cell's rows of the design are multiplied by, to give their residuals."""
        return self._misfits_of(self.paths)

    def _misfits_of(self, paths: Floats) -> Floats:
        return np.hstack([-paths, np.tile([*-self._effects, 1], (len(paths), 1))])

    def standard_errors(self, mixes: Floats) -> Floats:
        """Return the standard error of each mix's path, at the end of each year."""
        years = self._years
        walks_end = self._loadings.shape[1] * years
        # A path's error has two independent parts: that which the shared unknowns pass on, and the cell's own.
        passed_on = np.eye(years) - self._absorbed[:, :, :years]
        passed_on_by_effects = -self._absorbed[:, :, years:-1]

        def paths_moved_by(changes: Floats) -> Floats:
            """Return how each mix's path moves, by year, for each column of changes in the shared unknowns."""
            by_walk = changes[:walks_end].reshape(self._loadings.shape[1], -1)
            shared_paths = (self._loadings @ by_walk).reshape(len(self._loadings), years, -1)
            return np.tensordot(mixes, passed_on @ shared_paths + passed_on_by_effects @ changes[walks_end:], axes=1)

        covariance: Floats = np.linalg.inv(self._precision).astype(np.float64, copy=False)
        sensitivities = paths_moved_by(np.eye(len(covariance)))
        shared_variances = np.einsum("myu,myu->my", sensitivities, paths_moved_by(covariance))
        own_variances = self._own_covariances.diagonal(axis1=1, axis2=2)
        return np.asarray(np.sqrt(shared_variances + mixes**2 @ own_variances))
