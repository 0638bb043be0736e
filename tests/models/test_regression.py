import numpy as np
import pytest

from xlcds.models.regression import (
    NEVER,
    Regression,
    fit_exercise_rule,
    laguerre_basis,
    mean_and_error,
)

# Longstaff and Schwartz (2001), section 1: eight paths of a put struck at 1.10, at a rate of 6%.
STOCK = np.array(
    [
        [1.09, 1.16, 1.22, 0.93, 1.11, 0.76, 0.92, 0.88],
        [1.08, 1.26, 1.07, 0.97, 1.56, 0.77, 0.84, 1.22],
        [1.34, 1.54, 1.03, 0.92, 1.52, 0.90, 1.01, 1.34],
    ]
)


def test_the_worked_example_of_longstaff_and_schwartz():
    exercise = (1.10 - STOCK) * np.exp(-0.06 * np.arange(1, 4))[:, None]
    basis = [np.vander(row, 3) for row in STOCK].__getitem__
    result = fit_exercise_rule(basis, exercise).apply(basis, exercise)
    assert result.payoffs.mean() == pytest.approx(0.1144, abs=5e-5)
    assert result.dates.tolist() == [NEVER, NEVER, 2, 0, NEVER, 0, 0, 0]


@pytest.mark.parametrize("method", Regression)
def test_a_bermudan_put_is_near_its_tree_value(method):
    dates, rate, vol = 10, 0.06, 0.2
    times = np.arange(1, dates + 1) / dates

    def sample(seed):
        shocks = np.random.default_rng(seed).normal(0, vol / dates**0.5, (dates, 40_000))
        stock = 36 * np.exp(shocks.cumsum(axis=0) + (rate - vol**2 / 2) * times[:, None])
        basis = [laguerre_basis(row / 40, 5) for row in stock].__getitem__
        return basis, (40 - stock) * np.exp(-rate * times)[:, None]

    steps = 1000
    up, growth = np.exp(vol / steps**0.5), np.exp(rate / steps)
    chance = (growth - 1 / up) / (up - 1 / up)
    tree = np.zeros(steps + 1)
    for step in range(steps, 0, -1):
        if step % (steps // dates) == 0:
            tree = np.maximum(tree, 40 - 36 * up ** np.arange(-step, step + 1, 2))
        tree = (chance * tree[1:] + (1 - chance) * tree[:-1]) / growth

    rule = fit_exercise_rule(*sample(1), method=method)
    price, error = mean_and_error(rule.apply(*sample(2)).payoffs)
    assert price == pytest.approx(tree[0], abs=3 * error)


@pytest.mark.parametrize(("later_flow", "expected"), [(0.5, 1.25), (2.0, 2.25)])
def test_a_flow_is_worth_waiting_for_only_if_it_beats_exercise(later_flow, expected):
    exercise, flows = np.outer([1.0, 0.0], np.ones(4)), np.outer([0.25, later_flow], np.ones(4))
    basis = [np.ones((4, 1))] * 2
    rule = fit_exercise_rule(basis.__getitem__, exercise, flows)
    assert rule.apply(basis.__getitem__, exercise, flows).payoffs == pytest.approx(expected)
