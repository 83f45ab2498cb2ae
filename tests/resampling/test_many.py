import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import scipy_bs as sb
from tests.oracles import reference

MANY = sb.bs_t.rvs(0.5, 5, size=(600, 100), random_state=0)


def test_rows_are_as_single_fits(family):
    dist, shapes = family
    samples = dist.rvs(*shapes, size=(4, 40), random_state=1) * np.array(
        [[1], [1e-3], [50], [1]]
    )
    fits = sb.fit_many(dist, samples)
    singles = [sb.fit(dist, x) for x in samples]
    assert fits.converged.all()
    assert_allclose(fits.loglik, [fit.loglik for fit in singles], rtol=0, atol=1e-6)
    assert_allclose(fits.params, [fit.params for fit in singles], rtol=1e-3)


@pytest.mark.parametrize("dist", [sb.bs, sb.etbs, sb.bs_laplace])
def test_a_bad_sample_stops_nothing_else(dist, psi31, repair20):
    good = [
        psi31,
        repair20,
        *(reference.censor(repair20, s) for s in (0.2, 0.4)),
        *(reference.mixed_data(seed=s) for s in (1, 2)),
    ]
    fits = sb.fit_many(dist, [*good, [], ["a"], psi31 - 70, 0 * repair20 + 1])
    assert_allclose(
        fits.loglik[:6], [sb.fit(dist, data).loglik for data in good], atol=1e-6
    )
    assert np.isnan(fits.params[6:]).all()
    assert fits.converged.tolist() == [True] * 6 + [False] * 4
    assert fits.reasons[:6] == (None,) * 6
    for reason, word in zip(
        fits.reasons[6:], ("empty", "text", "zero", "constant"), strict=True
    ):
        assert word in reason


def test_a_sample_that_the_method_cannot_take(psi31):
    fits = sb.fit_many(sb.bs, [psi31, reference.censor(psi31)], method="moments")
    assert fits.converged.tolist() == [True, False]
    assert "censored" in fits.reasons[1]


def results(workers):
    fit = sb.fit(sb.bs_t, MANY[0], fnu=5)
    return [
        *sb.fit_many(sb.bs_t, MANY, workers, fnu=5).params.ravel(),
        *fit.gof(n_mc_samples=599, rng=3, workers=workers),
        *fit.quantile(0.1, method="bootstrap", rng=3, n_resamples=599, workers=workers),
    ]


@pytest.fixture(scope="module")
def serial():
    return results(1)


def test_threads_change_nothing(serial):
    assert_array_equal(results(3), serial)


@pytest.mark.slow
def test_a_process_pool_changes_nothing(serial):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert_array_equal(results(pool.map), serial)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")  # Dask's own, on its ports and shutdown
def test_a_dask_cluster_changes_nothing(serial):
    distributed = pytest.importorskip("distributed")
    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "n_workers": 2,
        "processes": False,
        "protocol": "tcp://",
    }
    options["scheduler_kwargs"] = {
        "dashboard": False,
        "dashboard_address": "127.0.0.1:0",
    }
    with (
        distributed.LocalCluster(**options) as cluster,
        distributed.Client(cluster) as client,
    ):
        assert_array_equal(results(client.get_executor().map), serial)


def test_progress(capsys):
    pytest.importorskip("tqdm")
    sb.fit_many(sb.bs, MANY, progress=True)
    assert "100%" in capsys.readouterr().err


def test_bad_arguments(psi31):
    with pytest.raises(ValueError, match="2-D"):
        sb.fit_many(sb.bs, psi31)
    with pytest.raises(ValueError, match="workers"):
        sb.fit_many(sb.bs, MANY, workers=0)
