import numpy as np
from numpy.testing import assert_allclose
from scipy import optimize

from scipy_bs._optimize.points import DOMINATED, PEAK, RIDGE, Points
from scipy_bs._optimize.trust_region import maximise


def valley(x, owner):
    parts = optimize.rosen, optimize.rosen_der, optimize.rosen_hess
    return [-np.array([part(point) for point in x]) for part in parts]


@np.errstate(all="ignore")
def run(objective, starts, high=5.0, **options):
    x = np.array(starts, float)
    points = Points.start(
        x, np.zeros(len(x), int), np.full(x.shape, -5.0), np.zeros(x.shape) + high
    )
    return maximise(objective, points, np.ones(1), **options)


def test_a_curved_valley_with_and_without_a_bound():
    found = run(valley, [[-1.2, 1], [3, -2]])
    assert_allclose(found.x, 1, atol=1e-7)
    assert (found.status == PEAK).all()
    assert_allclose(run(valley, [[-1.2, 1]], high=[0.5, 5]).x, [[0.5, 0.25]], atol=1e-7)


def test_pruning_drops_duplicates_and_keeps_the_maximum():
    found = run(valley, [[1.01, 1], [-3, 4], [4, -4]], margin=np.ones(1))
    assert [*found.status] == [PEAK, DOMINATED, DOMINATED]


def test_a_flat_direction_is_a_ridge_unless_a_constraint_ends_it():
    def trough(x, owner):
        gap = x[:, :1] - 1
        return (
            -(gap[:, 0] ** 2),
            gap * [-2, 0],
            np.tile(np.diag([-2.0, 0]), (len(x), 1, 1)),
        )

    assert run(trough, [[3, 2]]).status == RIDGE
    found = run(trough, [[-3, 2]], constraint=np.array([-1.0, 0]))
    assert_allclose(found.x[0, 0], 0, atol=1e-12)


def test_starts_on_one_path_become_one_though_neither_leads():
    starts = [[1, 1], *([-1.2 - j / 2000, 1.44] for j in range(8))]
    sizes = []

    def counted(x, owner):
        sizes.append(len(x))
        return valley(x, owner)

    run(counted, starts, margin=np.full(1, 1e4))
    assert sizes[:4] == [9, 8, 8, 1]


def test_slack_ends_a_climb_that_has_little_left_to_gain():
    def slope(x, owner):
        fall = np.exp(-3 * x)
        return -fall[:, 0], 3 * fall, -9 * fall[:, :, None]

    assert run(slope, [[0]]).x == 5
    assert -1e-3 < run(slope, [[0]], slack=1e-4).value < -1e-5
