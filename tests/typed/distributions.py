"""A user's script on the distributions. It must run, and pass mypy and pyright."""

import tempfile
from pathlib import Path
from typing import assert_type

import numpy as np
from numpy.typing import NDArray
from scipy import stats

import scipy_bs as sb

Floats = NDArray[np.float64]

cycles = assert_type(sb.datasets.load("psi31"), Floats)
assert_type(sb.datasets.describe("psi31"), str)
rng = np.random.default_rng(1)

# Numbers give a number, and an array in any place gives an array.
assert_type(sb.bs.rvs(0.2, size=3), Floats)
assert_type(sb.bs_t.rvs(0.2, 4, scale=9, size=(2, 3), random_state=rng), Floats)
draw: float = sb.bs.rvs(0.2, random_state=1)
assert_type(sb.bs.pdf(1, 0.5), np.float64)
assert_type(sb.bs.pdf(cycles, alpha=0.5, scale=100), Floats)
assert_type(sb.bs.logpdf(1.0, [0.5, 1.0]), Floats)
assert_type(sb.bs.cdf([1, 2], 0.5), Floats)
assert_type(sb.bs.sf(x=2.0, alpha=0.5), np.float64)
assert_type(sb.bs.logcdf(cycles, 0.5) + sb.bs.logsf(cycles, 0.5), Floats)
assert_type(sb.beta_weibull.ppf(0.1, 1, 2, 3), np.float64)
assert_type(sb.gbs2.isf(q=[0.1, 0.9], m=1, alpha=0.5), Floats)
assert_type(sb.bs.mean(0.5, scale=100), np.float64)
assert_type(sb.bs.std([0.5, 1.0]), Floats)
spread: float = sb.bs.var(0.5) + sb.bs.median(0.5) + sb.bs.entropy(0.5)
assert_type(sb.bs.moment(2, 0.5), np.float64)
assert_type(sb.bs.interval(0.9, 0.5), tuple[np.float64, np.float64])
assert_type(sb.bs.interval([0.9, 0.99], 0.5), tuple[Floats, Floats])
start, end = sb.bs.support(0.5)
mean, variance = sb.bs.stats(0.5, moments="mv")
assert_type(sb.bs.expect(np.log, args=(0.5,), lb=1), np.float64)
assert_type(sb.bs.hazard(2, 0.5), np.float64)
assert_type(sb.bs.cumhazard(cycles, 0.5, scale=100), Floats)
assert_type(sb.bs.mean_residual_life([1, 2], 0.5), Floats)
assert_type(sb.gbs2.modes(3.0, 5.0), Floats)
assert_type(sb.bs.hazard_change_points(1.0), Floats)
assert_type(sb.bs.log_cumulants(0.5, order=2), Floats)
transform: complex = sb.bs.mellin(1 + 2j, 0.5)
print(sb.bs.name, sb.bs.shapes, sb.bs.nnlf((0.2, 0, 130), cycles))

alpha, loc, scale = assert_type(sb.bs.fit(cycles, floc=0), tuple[float, ...])

life = sb.bs(0.5, scale=100)
assert_type(sb.bs(0.5, scale=100).rvs(3), Floats)
assert_type(life.rvs(size=(2, 3), random_state=rng), Floats)
assert_type(life.pdf(cycles), Floats)
assert_type(life.ppf([0.1, 0.5]), Floats)
assert_type(life.hazard(cycles), Floats)
assert_type(life.expect(lambda t: t * t), np.float64)
number: float = life.rvs() + life.cdf(90) + life.ppf(0.1) + life.hazard(90)
number = life.mean() + life.std() + life.moment(2) + life.mean_residual_life(90)
low, high = life.interval(0.9)
print(life.args, life.kwds, life.dist.name, life.support(), life.stats("mv"))
print(stats.kstest(cycles, sb.bs(*sb.bs.fit(cycles)).cdf))

assert_type(sb.make_bs("t", skew=True).rvs(0.5, 4, 0.1, size=2), Floats)
assert_type(sb.make_bs(stats.t(4)).cdf(1, 0.5), np.float64)
assert_type(sb.make_sinh(stats.hypsecant).pdf([0, 1], 0.5), Floats)
assert_type(sb.make_beta_g(stats.lognorm(0.5)).sf(1, 2, 3), np.float64)
mixture = sb.make_mixture(sb.bs, sb.bs)
assert_type(mixture(0.2, 0.3, 5, 0.4).rvs(4), Floats)
competing = sb.make_competing(stats.weibull_min, stats.expon)
assert_type(competing(c1=5, ratio=10, scale=1000).hazard([1, 1000]), Floats)
assert_type(sb.make_limited(sb.bs).cdf(1, 0.5, 0.3), np.float64)

joint = sb.multivariate_bs("t", 3, 0.5, nu=4)
vectors = assert_type(joint.rvs(size=2, random_state=1), Floats)
print(joint.logpdf(vectors).sum(), float(joint.pdf([1, 2, 3])))
dependent = sb.fit_dependent("t", cycles, nu=8)
assert_type(dependent.alpha, float)
assert_type(dependent.dist.dim, int)

many = sb.fit_many(sb.bs, life.rvs((5, 20), random_state=1), floc=0)
assert_type(many.params, Floats)
assert_type(many.converged, NDArray[np.bool_])

plan = sb.plan_test(3000, 0.9, 0.9, units=8, dist=stats.weibull_min, fc=2.5)
assert_type(plan.time, float)
assert_type(sb.plan_test(3000, reliability=0.9).units, int)
chance: float = plan.pass_chance(stats.weibull_min(2.5, scale=9000))

fit = sb.fit(sb.bs, cycles)
assert_type(sb.mellin.sample_log_cumulants(cycles), Floats)
assert_type(sb.mellin.pwm(life, 1, 0, 1), np.float64)
assert_type(sb.mellin.pwm(life, 1, [0, 1], 0), Floats)
print(sb.mellin.bootstrap_log_cumulants(cycles, n_resamples=50, rng=1).low[0])
assert_type(sb.mellin.hotelling_test(fit, n_mc_samples=19, rng=1).pvalue, float)
print(sb.mellin.confidence_ellipse(fit).kappa2.max())

censored = sb.LifeData(np.minimum(cycles, 150), event=cycles < 150)
inspected = sb.LifeData.intervals([1, 2, 3], [2, 3, np.inf], weights=[4, 5, 6])
print(sb.bs.fit(censored), len(inspected))
with tempfile.TemporaryDirectory() as folder:
    path = Path(folder, "lives.csv")
    path.write_text("hours,failed\n120,1\n150,1\n190,1\n200,0\n")
    lives = assert_type(
        sb.read_lives(path, column="hours", event="failed"), sb.LifeData
    )
assert_type(lives.lower, Floats)


def diagram() -> None:
    """Checked but not run, since it needs Matplotlib."""
    sb.mellin.plot_diagram(cycles, labels=["psi31"], fits=[fit], rng=1)
