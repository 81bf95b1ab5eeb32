import numpy as np
import pytest

from planner.demand.margins import quantiles, with_margin
from planner.demand.needs import LEVELS

# Four equally likely futures of two days. Their totals are 10, 10, 10 and 30.
PATHS = np.array([[0.0, 10], [10, 0], [4, 6], [10, 20]])


def test_a_used_item_is_planned_by_its_total_and_a_held_one_by_the_day():
    assert with_margin(PATHS, "quantile", 0.625, held=False).tolist() == [10, 0]
    assert with_margin(PATHS, "quantile", 0.625, held=True).tolist() == [10, 10]


def test_hous_margin_grows_with_the_root_of_the_days():
    # Each day has mean 10 and sample deviation 2, and z is 1.2816: 4 days need 40 + 1.2816·2·√4.
    paths = np.repeat([[8.0], [10], [12]], 4, axis=1)
    assert with_margin(paths, "normal", 0.9, held=False).sum() == pytest.approx(45.126, abs=1e-3)
    assert with_margin(paths, "normal", 0.9, held=True) == pytest.approx(12.563, abs=1e-3)


def test_wus_centroid_adds_a_third_of_the_lean():
    # Corners 7, 10 and 19: 10 + (9 − 3)/3.
    paths = np.array([[7.0], [9], [10], [11], [19]])
    assert with_margin(paths, "triangular", 0.9, held=False) == pytest.approx([12])


def test_levels_stay_in_order_and_add_up_to_the_quantiles_of_the_total():
    generator = np.random.default_rng(0)
    paths = generator.poisson(generator.gamma(2, 2, (400, 30, 1)), (400, 30, 14)).astype(float)
    daily = quantiles(paths, LEVELS, held=False)
    totals = np.quantile(paths.sum(axis=-1), LEVELS, axis=0, method="hazen")
    assert daily.min() >= 0
    assert (np.diff(daily, axis=0) >= 0).all()
    assert daily[2].sum(axis=-1) == pytest.approx(totals[2])
    assert daily.sum(axis=-1) == pytest.approx(totals, abs=2)
