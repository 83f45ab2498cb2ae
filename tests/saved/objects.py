"""One of every public object, and what each must still say after it is reopened.

Run from a checkout of a release, this file writes that release's pickles:
``python objects.py release_1.pickle.gz``. Use the oldest supported NumPy and SciPy, whose
own pickles the newer ones can open.
"""

import gzip
import pickle
import sys
import warnings

import numpy as np
from scipy import stats

import scipy_bs as sb

TIMES = [22.5, 137.0, 46.0, 248.5, 51.5, 53.0, 88.0, 71.0, 30.5, 110.0, 64.0, 95.0]
NAMED = [n for n in sb.__all__ if isinstance(getattr(sb, n), stats.rv_continuous)]


def used(fit):
    """Fill a fit's caches."""
    fit.quantile(0.1), fit.se, fit.dist, str(fit)
    return fit


def objects():
    data = sb.LifeData(TIMES, event=np.arange(12) % 4 > 0, weights=[1, 2] * 6, entry=9)
    fit, seeded = sb.fit(sb.bs, TIMES), sb.bs_t(0.5, 4)
    seeded.random_state = 7
    made = {
        "make_bs": sb.make_bs("t", skew=True, power=True),
        "make_bs, SciPy's": sb.make_bs(stats.t),
        "make_bs, frozen": sb.make_bs(stats.gennorm(1.5), power=True),
        "make_sinh": sb.make_sinh("laplace"),
        "make_beta_g": sb.make_beta_g(stats.gamma),
    }
    return (
        made
        | {name: getattr(sb, name) for name in NAMED}
        | {
            "frozen": sb.etbs(0.5, nu=4, eps=0.3, scale=20),
            "frozen, made": made["make_beta_g"](2, 3, 1.5),
            "frozen, seeded": seeded,
            "data": data,
            "intervals": sb.LifeData.intervals([0, 2, 5], [3, 2, np.inf]),
            "fit": sb.fit(sb.gbs2, TIMES),
            "fit, used": used(sb.fit(sb.bs_t, data, fnu=4)),
            "fit, SciPy's": used(sb.fit(stats.weibull_min, data)),
            "fit, made": used(sb.fit(sb.make_bs(stats.logistic), TIMES)),
            "fit, EM": used(sb.fit(sb.bs_t, TIMES, method="EM", fnu=3)),
            "fit, annealed": sb.fit(
                sb.bs, TIMES, method="anneal", rng=np.random.default_rng(1)
            ),
            "fit, threshold": used(sb.fit(sb.bs, TIMES, loc=0)),
            "ranking": sb.compare(
                TIMES[:4], [sb.bs, stats.gamma, (sb.bs_t, {"fnu": 2}), sb.ecnbs]
            ),
            "params": fit.params,
            "bounds": fit.quantile([0.1, 0.5]),
            "confint": fit.confint(),
            "test": fit.test(alpha=0.5),
            "gof": fit.gof(n_mc_samples=9, rng=1),
            "envelope": fit.envelope(n_mc_samples=9, rng=1),
            "influence": fit.influence(),
            "many": sb.fit_many(sb.bs, [TIMES, [1, 1]]),
            "joint": sb.multivariate_bs("t", 2, 0.5, nu=4),
            "dependent": sb.fit_dependent("t", TIMES, nu=4),
            "bootstrap": sb.mellin.bootstrap_log_cumulants(TIMES, n_resamples=9, rng=1),
            "ellipse": sb.mellin.confidence_ellipse(fit),
            "warning": sb.FitWarning("A note."),
        }
    )


def facts(thing):
    """Return a flat list of the words and numbers that show an object to be whole."""
    if isinstance(thing, stats.rv_continuous):
        shapes = [0.8] * thing.numargs
        return [thing.name, thing.shapes, *facts(thing.hazard(0.7, *shapes))]
    if hasattr(thing, "kwds"):
        is_seeded = (
            thing.random_state is not np.random.mtrand._rand
            and thing.dist.name == "bs_t"
        )
        return facts(
            [thing.dist.name, thing.ppf(0.3), thing.rvs(2) if is_seeded else 0]
        )
    if isinstance(thing, sb.LifeData):
        return facts(
            [repr(thing), thing.lower, thing.upper, thing.weights, thing.entry]
        )
    if isinstance(thing, sb.FitResult):
        told = thing.name, thing.method, thing.free, thing.converged, thing.at_limit
        return facts(
            [told, thing.params, thing.bic, thing.residuals(), thing.dist.sf(50)]
        )
    if isinstance(thing, sb.Ranking):
        return facts([thing.criterion, thing.skipped, thing.best.name, *thing])
    if hasattr(thing, "logpdf"):
        return facts(thing.logpdf(np.full(thing.dim, thing.scale * 1.1)))
    if isinstance(thing, dict):
        return facts(list(thing.items()))
    if hasattr(thing, "__dataclass_fields__"):
        return facts([v for v in vars(thing).values() if v is not None])
    if isinstance(thing, list | tuple | np.ndarray):
        return [fact for part in thing for fact in facts(part)]
    return [float(thing) if isinstance(thing, float | int | np.generic) else str(thing)]


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    things = objects() | {"unsound kernel": sb.make_bs(stats.genlogistic)}
    saved = {
        name: (pickle.dumps(x), pickle.dumps(x, 0), facts(x))
        for name, x in things.items()
    }
    public = [getattr(sb, name) for name in sb.__all__ if name not in NAMED]
    functions = [f for f in public if callable(f)] + [sb.mellin.pwm]
    with gzip.GzipFile(sys.argv[1], "wb", mtime=0) as file:
        pickle.dump((saved, {f.__name__: pickle.dumps(f) for f in functions}), file)
