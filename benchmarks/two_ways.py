"""The safe life of mixed populations and competing risks. `benchmarks.risk` runs these."""

import numpy as np
from scipy import optimize, stats

import scipy_bs as sb
from scipy_bs._data.life_data import own_rows
from scipy_bs._families.catalogue import default_candidates
from scipy_bs._results.contenders import contenders

from .tables import by_population, median, percent

W, L = stats.weibull_min, stats.lognorm
P = np.array([0.1, 0.01])
# Each is two parts, and the first's share of the units; with no share they compete.
TWO_WAY = {
    "weak: 5% of lognormal(0.3) have a fifth of the life": (
        L(0.3, scale=0.2),
        L(0.3),
        0.05,
    ),
    "floor: Weibull(5), and random failures of mean 10": (
        stats.expon(scale=10),
        W(5),
        None,
    ),
    "bathtub: Weibull(4), and Weibull(0.6) of scale 50": (W(0.6, scale=50), W(4), None),
    "two lots: 12% gamma(4) of mean 0.25, in Weibull(3)": (
        stats.gamma(4, scale=1 / 16),
        W(3),
        0.12,
    ),
}
ONE_WAY = {
    "bs(0.6)": sb.bs(0.6),
    "Weibull(3)": W(3),
    "Weibull(1.1)": W(1.1),
    "lognormal(0.4)": L(0.4),
}
# The causes, and when the test stops.
CAUSES = {
    "Weibull(0.7) and Weibull(4)": ((W(0.7, scale=1.4), W(4)), 0.9),
    "Weibull(3) and lognormal(0.4), alike": ((W(3, scale=1.1), L(0.4)), np.inf),
    "rare random failures and Weibull(5)": ((stats.expon(scale=15), W(5)), np.inf),
    "five Weibulls, of shapes 0.7 to 5": (
        tuple(W(c, scale=5 ** (1 / c)) for c in (0.7, 1, 2, 3, 5)),
        np.inf,
    ),
}


def true_quantile(p, first, second, share=None):
    def cdf(t):
        if share is None:
            return 1 - first.sf(t) * second.sf(t)
        return share * first.cdf(t) + (1 - share) * second.cdf(t)

    return optimize.brentq(lambda t: cdf(t) - p, 1e-12, 100)


def _contenders(data):
    """The part of the default ranking that has any weight, which is quicker to find."""
    return contenders(own_rows(data), 1, False)


def two_way_sample(label, rng, size=100, shares=P):
    first, second, share = TWO_WAY[label]
    a, b = (part.rvs(size, random_state=rng) for part in (first, second))
    lives = (
        np.minimum(a, b) if share is None else np.where(rng.random(size) < share, a, b)
    )
    ranking = _contenders(lives)
    truth = [true_quantile(p, *TWO_WAY[label]) for p in shares]
    bounds = ranking.safe_life(1 - shares)
    return *(bounds > truth), any(fit._fitted.is_two_way for fit in ranking.plausible)


def two_lots_sample(label, rng):
    return two_way_sample([*TWO_WAY][-1], rng, int(label.split()[0]), P[:1])


def one_way_sample(label, rng):
    truth, n = ONE_WAY[label], rng.choice([10, 30, 100])
    lives, stop = truth.rvs(n, random_state=rng), rng.choice([truth.ppf(0.7), np.inf])
    ranking = _contenders(
        data := sb.LifeData(np.minimum(lives, stop), event=lives < stop)
    )
    if not any(fit._fitted.is_two_way for fit in ranking.plausible):
        return False, False, 1.0
    ratio = ranking.safe_life() / sb.safe_life(data, candidates=default_candidates())
    return ranking.best._fitted.is_two_way, True, ratio


def cause_sample(label, rng):
    parts, stop = CAUSES[label]
    lives = np.array([part.rvs(30, random_state=rng) for part in parts])
    data = sb.LifeData(
        np.minimum(lives.min(axis=0), stop), event=lives.min(axis=0) < stop
    )
    life = sb.by_cause(data, lives.argmin(axis=0)).safe_life()
    truth = optimize.brentq(
        lambda t: np.prod([part.sf(t) for part in parts]) - 0.9, 1e-12, 100
    )
    return life > truth, life / truth


RISKS = {
    "two-parts": (
        by_population(
            two_way_sample,
            TWO_WAY,
            {"B10": percent, "B1": percent, "two parts plausible": percent},
        ),
        100,
        2131,
    ),
    "two-lots": (
        by_population(
            two_lots_sample,
            ["50 lives", "100 lives"],
            {"B10": percent, "two parts plausible": percent},
        ),
        200,
        2132,
    ),
    "one-part": (
        by_population(
            one_way_sample,
            ONE_WAY,
            {"two parts best": percent, "plausible": percent, "median ratio": median},
        ),
        100,
        2131,
    ),
    "causes": (
        by_population(
            cause_sample, CAUSES, {"B10": percent, "median, over the truth": median}
        ),
        100,
        2031,
    ),
}
