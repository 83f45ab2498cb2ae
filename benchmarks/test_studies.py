"""Slices of the simulation studies that pass or fail: ``pytest -n auto benchmarks``.

Run them after a change to calibration or to the choice of a family.
"""

import numpy as np
import pytest
from scipy import stats

import scipy_bs as sb
from tests.bounds.test_calibration import assert_calibrated, assert_nominal_risk
from tests.cases import EXAMPLE_SHAPES
from tests.oracles import risk as study
from tests.results.test_ranking import SIMPLE


@pytest.mark.parametrize(
    ("cell", "count", "allowed"),
    [(("bs(0.5)", 5, False), 300, 1.2), (("gbs2(1, 2)", 20, False), 40, 1.5)],
)
def test_the_risk_of_one_family(cell, count, allowed):
    assert_nominal_risk(cell, count, allowed)


def test_the_risk_and_the_width_of_a_ranking():
    candidates = [*SIMPLE, sb.bs_logistic, sb.bs_special, sb.gbs2]
    outcomes = study.ranking_cell(("Weibull(3.5)", 10, False), 60, 7, candidates)
    unsafe, widths = outcomes.swapaxes(0, 1)
    assert (unsafe.sum(axis=0) <= stats.binom.isf(0.01, 60, 2 * 0.025)).all()
    assert (np.median(widths, axis=0) < [1.4, 2.1]).all()


@pytest.mark.parametrize("name", EXAMPLE_SHAPES)
def test_every_family_is_calibrated_with_all_resamples(name):
    assert_calibrated(getattr(sb, name), EXAMPLE_SHAPES[name])
