"""One of every public object, and what each must still say after it is reopened.

Run from a checkout of a release, this file writes that release's pickles:
``python objects.py release_3.pickle.gz``, with the ``formula`` extra. Use the oldest
supported NumPy and SciPy, whose own pickles the newer ones can open. A release's stored
`facts` cannot change, so what is checked only since the second is in `details`. Given a
name that ends in ``.json``, it writes them with `sb.save`. Further arguments name the
only makers to use.
"""

import copy
import gzip
import inspect
import pickle
import sys
import warnings
from importlib.util import find_spec

import numpy as np
from scipy import stats

import scipy_bs as sb

TIMES = [22.5, 137.0, 46.0, 248.5, 51.5, 53.0, 88.0, 71.0, 30.5, 110.0, 64.0, 95.0]
MPA = {"mpa": np.repeat([260.0, 280, 310, 350, 400], 2)}
CYCLES = [5000, 3800, 900, 1300, 350, 520, 130, 220, 90, 120]
# Chance gives gbs2 the lead on these.
CLUSTERED = [690, 710, 740, 745, 1200, 1400]
NAMED = [n for n in sb.__all__ if isinstance(getattr(sb, n), stats.rv_continuous)]


def used(fit):
    """Fill a fit's caches."""
    fit.quantile(0.1), fit.se, fit.dist, str(fit)
    return fit


def since_release_1():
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


def regressions():
    level, power = {"mpa": 300}, {"mpa": "log"}
    data = sb.LifeData(np.minimum(CYCLES, 4500), event=np.less(CYCLES, 4500))
    fit = sb.regress(sb.bs, data, MPA, power)
    limit = sb.regress(stats.lognorm, CYCLES, MPA, {"mpa": "limit"})
    lots = MPA | {"lot": ["a", "b"] * 5}
    ranking = sb.compare(data, [sb.bs, stats.weibull_min], covariates=MPA, terms=power)
    # Only the middle level has failures.
    middle = sb.LifeData([900, 900, 300, 520, 410, 50, 50], event=[0, 0, 1, 1, 1, 0, 0])
    around = {"mpa": [300, 300, 350, 350, 350, 400, 400]}
    things = {
        "regression": fit,
        "regression, limit": limit,
        "regression, spread": sb.regress(sb.bs, CYCLES, MPA, power, spread=power),
        "regression, category": sb.regress(
            sb.bs_t, data, lots, power | {"lot": "category"}, fnu=4
        ),
        "regression, on run-outs, noted": sb.regress(sb.bs, middle, around, power),
        "regression, held slope": sb.regress(
            sb.bs, data, MPA, power, fixed={"log(mpa)": -8}
        ),
        "regression, held shape": sb.regress(sb.bs_pearson7, CYCLES, MPA, power),
        "regression ranking": ranking,
        "regression ranking, skipped": sb.compare(
            CYCLES[::2], [sb.bs, sb.ecnbs], covariates={"mpa": MPA["mpa"][::2]}
        ),
        "life at a level": fit.at(level),
        "life at levels, noted": fit.at({"mpa": [200, 300]}),
        "life below a limit, noted": limit.at({"mpa": 100}),
        "life by a ranking, noted": ranking.at({"mpa": [200, 300]}),
        "bounds at a level, noted": fit.at({"mpa": 200}).quantile(0.1),
        "acceleration": fit.acceleration({"mpa": 400}, level),
        "regression confint": fit.confint(),
        "regression test": fit.test({"log(mpa)": -8}),
        "regression check, noted": fit.check(),
        "regression influence": fit.influence(),
    }
    if find_spec("formulaic"):
        things["regression, formula"] = sb.regress(sb.bs, data, lots, "log(mpa) + lot")
    return things


def since_release_2():
    fit, threshold = sb.fit(sb.bs, TIMES), sb.fit(sb.bs, TIMES, loc=0)
    early = sb.LifeData([3, 5, 8, 10], event=[1, 1, 1, 0], weights=[1, 1, 1, 90])
    chance = sb.compare(CLUSTERED, [sb.bs, sb.gbs2])
    shares = sb.LifeData(TIMES, weights=np.full(12, 1 / 12))
    return regressions() | {
        "ranking, chance lead, noted": chance,
        "ranking, skipped": sb.compare(TIMES[:3], [sb.bs, sb.ecnbs]),
        "ranking, of proportions, noted": sb.compare(shares, [sb.bs, stats.gamma]),
        "fit, chance lead, noted": chance[0],
        "fit, held shape, noted": sb.fit(sb.bs_pearson7, TIMES),
        "bounds, noted": sb.fit(sb.bs, early).quantile(0.5),
        "bounds, uncalibrated, noted": threshold.quantile(0.1, method="calibrated"),
        "bounds, calibrated": fit.survival([30, 60], 0.9, "calibrated", side="lower"),
        "bounds, by a ranking": chance.quantile(0.1, 0.9, "lower"),
        "confint, noted": sb.fit(sb.gbs2, CLUSTERED).confint(method="moments"),
        "test, noted": sb.lr_test(fit, sb.fit(sb.bs_t, TIMES)),
        "vuong": sb.vuong(fit, sb.fit(stats.gamma, TIMES)),
        "chi-square": sb.fit(sb.bs, TIMES * 3).gof("chi2"),
        "hotelling": sb.mellin.hotelling_test(fit, n_mc_samples=9, rng=1),
        "corrected": fit.bias_corrected(rng=1, n_resamples=19),
        "many, by key": sb.fit_many(sb.bs, {"a": TIMES, "b": CLUSTERED}),
    }


def since_release_3():
    returns = sb.LifeData(TIMES, until=[300, 400] * 6)
    fit = sb.fit(sb.bs, returns)
    fleet = sb.LifeData(TIMES, event=np.arange(12) < 8)
    run_outs = sb.LifeData(
        [2e4, 3800, 900, 2e4, *CYCLES[4:]], event=[0, 1, 1, 0] + [1] * 6
    )
    mixture = sb.make_mixture(sb.bs, stats.weibull_min)
    limited = sb.make_limited(sb.make_competing(stats.gamma, stats.expon))
    return {
        "mixture": mixture,
        "limited, frozen": limited(2, 3, 0.95, scale=100),
        "fit, mixture": sb.fit(
            mixture, TIMES, falpha1=0.3, fc2=4, fratio=2, fshare=0.5
        ),
        "data, until": returns,
        "intervals, until": sb.LifeData.intervals(
            [0, 2], [3, 4], entry=0, until=[5, 6]
        ),
        "fit, until": fit,
        "ranking, until": sb.compare(returns, [sb.bs, stats.weibull_min]),
        "regression, until": sb.regress(
            sb.bs, sb.LifeData(CYCLES, until=9000), MPA, {"mpa": "log"}
        ),
        "report, noted": sb.report(
            sb.LifeData(TIMES, until=250), 0.999, candidates=[sb.bs]
        ),
        "report, regression, noted": sb.report(
            CYCLES, candidates=[sb.bs], covariates=MPA, use={"mpa": 200}
        ),
        "regression, knee": sb.regress(sb.bs, run_outs, MPA, {"mpa": "knee"}),
        "regression ranking, auto": sb.compare(
            run_outs, [sb.bs], covariates=MPA, terms={"mpa": "auto"}
        ),
        "frozen, SciPy's": sb.fit(stats.gamma, TIMES).dist,
        "report, causes": sb.report(
            fleet, candidates=[sb.bs], cause=[*"ab"] * 6, forecast=20
        ),
        "report, batches": sb.report(TIMES, candidates=[sb.bs], batch=[*"abc"] * 4),
        "forecast, noted": sb.fit(sb.bs, fleet).forecast([10, 500]),
        "test plan": sb.plan_test(100, dist=sb.bs, falpha=0.5, units=6),
        "note": sb.Note("tied_at_top", count=3, time=140.0),
        "warning, noted": sb.FitWarning(sb.Note("open_bound")),
    }


def reports():
    """Return a report of each kind, and the life models that only reports showed."""
    fleet = sb.LifeData(TIMES, event=np.arange(12) < 8)
    run_outs = sb.LifeData(
        [2e4, 3800, 900, 2e4, *CYCLES[4:]], event=[0, 1, 1, 0] + [1] * 6
    )
    two = {"candidates": [sb.bs, stats.weibull_min]}
    stress = {"covariates": MPA, "candidates": [sb.bs]}
    causes = sb.by_cause(fleet, [*"aaabaaba", *[""] * 4], **two)
    return {
        "report, tested": sb.report(TIMES, **two),
        "report, forecast": sb.report(fleet, 0.8, 0.9, forecast=30, **two),
        "report, no level of use": sb.report(CYCLES, terms={"mpa": "log"}, **stress),
        "report, knee": sb.report(
            run_outs, terms={"mpa": "knee"}, use={"mpa": 330}, **stress
        ),
        "report, rare cause, noted": sb.report(fleet, cause=[*"aaabaaba"] + [""] * 4),
        "report, batches with run-outs": sb.report(fleet, batch=[*"abc"] * 4, **two),
        "causes, noted": causes,
        "causes, one designed out": causes.without("b"),
        "ranking of a cause": causes["a"],
    }


def combined():
    """Return causes, batches, stresses and groups together."""
    mpa = {"mpa": np.tile([260.0, 310, 400], 4)}
    lives = np.multiply(TIMES, (mpa["mpa"] / 310) ** -6.0)
    data = sb.LifeData(np.minimum(lives, 250), event=lives < 250)
    stress = {"candidates": [sb.bs], "covariates": mpa, "terms": {"mpa": "log"}}
    lots, modes = np.repeat([*"abcd"], 3), [*"aabb"] * 3
    causes, batches = (
        sb.by_cause(data, modes, **stress),
        sb.by_batch(data, lots, **stress),
    )
    asked = stress | {"use": {"mpa": 300}, "forecast": 50}
    steps = np.array([310, 300, 310, 300, 290, 300, 310, 320, 310, 300, 290, 300])
    broke = np.r_[np.diff(steps) < 0, True]
    staircase = sb.LifeData.intervals(~broke * steps, np.where(broke, steps, np.inf))
    returned = sb.LifeData(TIMES, event=np.arange(12) > 1, until=300)
    return {
        "batches": sb.by_batch(TIMES, lots, [sb.bs]),
        "batches with a stress": batches,
        "batches at a level": batches.at({"mpa": 300}),
        "causes with a stress": causes,
        "causes at a level": causes.at({"mpa": [280, 300]}),
        "report, causes with a stress": sb.report(data, cause=modes, **asked),
        "report, batches with a stress": sb.report(data, batch=lots, **asked),
        "batches under a spectrum": batches.under([400, 280], [1, 9], damage=0.5),
        "report, spectrum": sb.report(data, spectrum=([400, 280], [1, 9]), **stress),
        "report, steps": sb.report(
            sb.LifeData(
                np.r_[[20] * 12, TIMES],
                event=[0] * 12 + [1] * 12,
                entry=[0] * 12 + [20] * 12,
            ),
            unit=np.tile(range(12), 2),
            **stress
            | {"covariates": {"mpa": np.r_[[260] * 12, mpa["mpa"]]}, "use": 300},
        ),
        "report, groups": sb.report(data, by=np.repeat([*"ab"], 6), **asked),
        "report, warranty": sb.report(
            sb.LifeData.from_returns([90, 80, 70], [[1, 3, 4], [2, 2], []]),
            candidates=[sb.bs],
            forecast=2,
            cover=4,
            at=3,
            given=1,
        ),
        "report, staircase": sb.report(staircase, candidates=[sb.bs]),
        "report, no failure": sb.report(
            sb.LifeData(TIMES, event=False), fixed={"c": 2}, forecast=50
        ),
        "report, returned, noted": sb.report(returned, candidates=[sb.bs]),
    }


MAKERS = since_release_1, since_release_2, since_release_3, reports, combined


def by_name(things):
    """Return the public functions and classes, and the classes of what they return."""
    public = {name: getattr(sb, name) for name in sb.__all__ if name not in NAMED}
    for module in "datasets", "mellin":
        members = vars(public.pop(module)).items()
        public |= {f"{module}.{n}": f for n, f in members if not n.startswith("_")}
    # Methods are pickled by name too, as when they are mapped over a pool.
    classes = {name: cls for name, cls in public.items() if inspect.isclass(cls)}
    classes |= {
        f"type of {name}": type(thing)
        for name, thing in things.items()
        # These classes are made for each family, and so have no name to be found by.
        if not isinstance(thing, stats.rv_continuous)
        and type(thing).__name__ != "Params"
    }
    for name, cls in classes.items():
        members = inspect.getmembers(cls, inspect.isfunction)
        public |= {
            f"{name}.{n}": f
            for n, f in members
            if not n.startswith("_") and f.__module__.startswith("scipy_bs")
        }
    return public | classes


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
    if isinstance(thing, sb.RegressionResult):
        told = thing.name, thing.free, thing.converged, thing.at_limit
        return facts([told, thing.params, thing.bic, thing.residuals()])
    if hasattr(thing, "dist") and hasattr(thing, "safe_life"):  # life at levels
        return facts([thing.dist.dist.name, thing.dist.sf(500)])
    if isinstance(thing, getattr(sb, "CombinedLifeAt", ())):
        return facts(thing.survival(100).value)
    if isinstance(thing, getattr(sb, "GroupReport", ())):
        return facts([thing.groups, thing.difference, thing.to_dict()["forecast"]])
    if isinstance(thing, getattr(sb, "Batches", ())):
        return facts([thing.ranking, thing.between, thing.within])
    if isinstance(thing, getattr(sb, "Causes", ())):
        has_levels = any(hasattr(ranking, "at") for ranking in thing.values())
        return facts([*thing.items(), *([] if has_levels else [thing.safe_life()])])
    if isinstance(thing, sb.Ranking):
        return facts(
            [thing.criterion, thing.skipped, thing.best and thing.best.name, *thing]
        )
    if hasattr(thing, "ranking"):  # a report
        return facts([thing.ranking, thing.safe_life, thing.to_dict()["data"]])
    if hasattr(thing, "logpdf"):
        return facts(thing.logpdf(np.full(thing.dim, thing.scale * 1.1)))
    if isinstance(thing, dict):
        return facts(list(thing.items()))
    if hasattr(thing, "__dataclass_fields__"):
        return facts([v for v in vars(thing).values() if v is not None])
    if isinstance(thing, list | tuple | np.ndarray):
        return [fact for part in thing for fact in facts(part)]
    return [float(thing) if isinstance(thing, float | int | np.generic) else str(thing)]


def details(thing):
    """Return what `facts` leaves out, but for wording that a release may change."""
    names = "level", "side", "sigma2", "artefact"
    found = [type(thing).__name__, *(getattr(thing, name, None) for name in names)]
    if isinstance(thing, sb.Ranking):
        found += [[fit.name for fit in thing.plausible], [f.artefact for f in thing]]
    if isinstance(thing, tuple | dict):  # bounds keep the notes that they were given
        found += [getattr(thing, "method", None), getattr(thing, "notes", None)]
    return facts([found, len(notes(thing))])


def record(thing):
    """Return what `to_dict` gives, which a later release may only add to."""
    is_recorded = hasattr(thing, "ranking") or hasattr(thing, "groups")
    return thing.to_dict() if is_recorded else None


def notes(thing):
    """Return the notes of an object and of its parts."""
    if isinstance(thing, Warning):
        return [note for note in thing.args if hasattr(note, "code")]
    if hasattr(thing, "code"):
        return [thing]
    parts = thing if isinstance(thing, tuple | sb.Ranking) else ()
    return [*getattr(thing, "notes", ()), *(n for part in parts for n in notes(part))]


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    makers = [globals()[name] for name in sys.argv[2:]] or MAKERS
    things = {name: x for make in makers for name, x in make().items()}
    if sys.argv[1].endswith(".json"):
        things.pop("regression, formula", None)
        sb.save(
            {
                name: [copy.deepcopy(x), facts(x) + details(x), record(x)]
                for name, x in things.items()
            },
            sys.argv[1],
        )
        sys.exit()
    saved = {
        name: (pickle.dumps(x), pickle.dumps(x, 0), facts(x) + details(x), record(x))
        for name, x in things.items()
    }
    named = {name: pickle.dumps(x) for name, x in by_name(things).items()}
    with gzip.GzipFile(sys.argv[1], "wb", mtime=0) as file:
        pickle.dump((saved, named), file)
