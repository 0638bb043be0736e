"""Moving the intensity's drift until the correlated tree reprices the CDS curve.

A credit curve is bootstrapped as if rates and default were independent. With correlation, a tree
that matches its survival probabilities no longer matches the spreads that it came from.
"""

import numpy as np

from xlcds.dates.clocks import Clock
from xlcds.errors import NoSolutionError
from xlcds.models.hwbk.flows import cds_flows
from xlcds.models.hwbk.kernels import CLOSING, ON_DEFAULT
from xlcds.models.hwbk.tree import Tree
from xlcds.numerics import Floats
from xlcds.pricing.bootstrap import pillars_of
from xlcds.pricing.legs import legs
from xlcds.products.cds import ResolvedCds, resolve_cds

USUAL_PASSES = 5
_MAX_PASSES = 14
_TOLERANCE = 5e-11  # of notional
_MIN_GAP = 0.2  # years between the contracts refitted; closer ones would fight over a step


def refit_contracts(tree: Tree, clock: Clock) -> list[ResolvedCds]:
    """The curve's pillars on the tree; and where they leave room, its end and each whole year."""
    horizon = float(tree.times[-1])
    gap = max(_MIN_GAP, float(np.diff(tree.times).max()))
    pillars = pillars_of(tree.credit, clock, horizon).contracts
    fillers = [horizon, *range(1, int(horizon) + 1)] if horizon >= gap else []
    kept: list[ResolvedCds] = []
    for cds in (*pillars, *(resolve_cds(clock, clock.point(float(end))) for end in fillers)):
        if cds.end <= horizon and all(abs(cds.end - other.end) >= gap for other in kept):
            kept.append(cds)
    return sorted(kept, key=lambda cds: cds.end)


def refitted(tree: Tree, clock: Clock) -> Tree:
    """Scale the hazard between contracts until each is worth zero at the curve's par spread."""
    contracts = refit_contracts(tree, clock)
    if not contracts:
        return tree
    # Each step's share of each stretch between maturities; the last runs to the tree's end.
    edges = np.array([0.0, *(cds.end for cds in contracts[:-1]), tree.times[-1]])
    covered = np.clip(tree.times[:, None], edges[:-1], edges[1:])
    shares = np.diff(covered, axis=0) / np.diff(tree.times)[:, None]
    movable = np.diff(tree.credit.integral(edges)) > 1e-9
    if not movable.any():
        return tree
    shares = shares[:, movable]
    at_par = [_at_par(tree, cds) for cds, moves in zip(contracts, movable, strict=True) if moves]
    flows = np.stack([flows for flows, _ in at_par], axis=2)
    accrued = np.array([accrued for _, accrued in at_par])

    for _ in range(_MAX_PASSES):
        errors = tree.value(flows) + accrued
        if np.abs(errors).max() < _TOLERANCE:
            return tree
        slopes = _slopes(tree, flows, shares)
        if not np.isfinite(slopes).all():
            break
        moves = np.linalg.lstsq(slopes, -errors, rcond=None)[0]
        tree = tree.with_hazards(tree.hazards * np.exp(shares @ np.clip(moves, -1, 1)))
    raise NoSolutionError(
        "model",
        f"with rho = {tree.rho:g} no drift reprices the CDS curve; give a smaller rho or vols, or "
        "use CSO_TREE_PRICE with refit=false",
    )


def _at_par(tree: Tree, cds: ResolvedCds) -> tuple[Floats, float]:
    """The buyer's flows at the par spread, per unit loss, and the accrued paid back to them."""
    spread = legs(cds, credit=tree.credit, discount=tree.discount).par_spread(0.0)
    accrued = spread * cds.accrued * tree.discount(cds.settlement)
    return cds_flows(tree, cds) @ np.array([1.0, -spread]), accrued


def _slopes(tree: Tree, flows: Floats, shares: Floats) -> Floats:
    """Each contract's value against the log of each stretch's hazard, as if uncorrelated."""
    values = tree.unit_values[:, :, None] * flows
    added = shares * tree.hazards[:, None]
    before = np.cumsum(added, axis=0) - added
    on_default = values[:, ON_DEFAULT:].sum(axis=1)
    more_defaults = on_default.T @ (shares - added / 2)
    return np.asarray(more_defaults - values[:, CLOSING].T @ added - values.sum(axis=1).T @ before)
