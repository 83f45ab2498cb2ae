"""The time of a whole report, as its user waits for it: ``python -m benchmarks.reports``.

``growth`` takes each option from 1e4 to 1e5 rows, and ``labels`` to 100 causes, batches and
groups. All the data are invented, in the sizes and shapes of real work.
"""

import tracemalloc
import warnings
from functools import partial

import numpy as np

import scipy_bs as sb
from benchmarks.field import invented
from benchmarks.runner import run_studies
from benchmarks.tables import print_table
from benchmarks.timing import ratio, seconds, yardstick


def stopped(lives, ages, **rest):
    return sb.LifeData(np.minimum(lives, ages), event=lives <= ages, **rest)


def complete(rng, size):
    return {"data": sb.bs.rvs(0.3, scale=1e3, size=size, random_state=rng).round()}


def inspections(rng, size):
    times = np.r_[0, np.linspace(6, 64, 8), np.inf]
    counts = np.bincount(
        np.searchsorted(times, 70 * rng.weibull(1.5, size)), minlength=10
    )
    return {"data": sb.LifeData.intervals(times[:-1], times[1:], weights=counts[1:])}


def late_entry(rng, size):
    lives, entry = 60 * rng.weibull(3.5, 2 * size), rng.uniform(0, 45, 2 * size)
    lives, entry = (own[lives > entry][:size] for own in (lives, entry))
    return {"data": stopped(lives, entry + rng.uniform(5, 20, size), entry=entry)}


def causes(rng, size, count):
    shapes = np.resize([3.0, 0.9, 1.8], count)[:, None]
    each = 1e3 * count ** (1 / shapes) * rng.weibull(shapes, (count, size))
    lives = each.min(axis=0)
    labels = np.where(
        lives <= 1400, np.char.add("mode ", each.argmin(0).astype(str)), ""
    )
    return {"data": stopped(lives, 1400), "cause": labels}


def coupons(rng, size):
    stress = np.resize(
        [400.0, 340, 300, 270] if size < 50 else np.r_[260:420:20.0], size
    )
    above = (stress - 240 * np.exp(0.04 * rng.normal(size=size))).clip(1e-9)
    lives = 2e9 * above**-2.0 * np.exp(0.3 * rng.normal(size=size))
    covariates, terms = {"mpa": stress}, {"mpa": "auto"}
    return {
        "data": stopped(lives, 3e6),
        "covariates": covariates,
        "terms": terms,
        "use": 320,
    }


def both_ends(rng, size):
    lives, entry = np.exp(rng.normal(3.4, 0.6, 9 * size)), rng.uniform(0, 40, 9 * size)
    seen = np.flatnonzero((entry < lives) & (lives < entry + 45))[:size]
    return {"data": sb.LifeData(lives[seen], entry=entry[seen], until=entry[seen] + 45)}


def batches(rng, size, count):
    batch = np.arange(size) % count
    lives = 1e3 * rng.weibull(2.5, size) * np.exp(rng.normal(0, 0.2, count))[batch]
    return {"data": stopped(lives, 1300), "batch": batch}


def groups(rng, size, count):
    work = batches(rng, size, count)
    return {"data": work["data"], "by": work["batch"]}


def stresses(rng, size):
    volts = np.resize([20.0, 26, 32, 38], size)
    lives = 1e3 * (volts / 20) ** -4 * rng.weibull(1.6, size)
    return {"data": stopped(lives, 900), "covariates": {"volts": volts}, "use": 18}


def spectrum(rng, size):
    work = stresses(rng, size)
    del work["use"]
    return work | {"spectrum": ({"volts": [16.0, 20, 25, 30]}, [900, 300, 40, 5])}


def fleet(rng, size):
    data = stopped(9e3 * rng.weibull(2, size), rng.uniform(50, 2000, size))
    return {"data": data, "forecast": 300}


def warranty(rng, months):
    shipped = rng.integers(800, 1400, months)
    rows = []
    for age, count in enumerate(shipped, 1):
        month = np.ceil(40 * rng.weibull(1.7, count)).clip(max=age + 1)
        ends, returned = np.unique(month, return_counts=True)
        rows += [
            *zip(ends - 1, np.where(ends > age, np.inf, ends), returned, strict=True)
        ]
    lower, upper, weights = np.transpose(rows)
    data = sb.LifeData.intervals(lower, upper, weights=weights)
    return {"data": data, "forecast": 6, "every": 1, "cover": 12}


WORK = {
    "8 complete lives": partial(complete, size=8),
    "101 complete lives": partial(complete, size=101),
    "a fleet of 1,703, with 6 failures": lambda _: {"data": invented("bearingcage")},
    "an inspection table": partial(inspections, size=167),
    "late entry, 1,650 units": partial(late_entry, size=1650),
    "late entry, 4,200 units": partial(late_entry, size=4200),
    "two causes, 40 units": partial(causes, size=40, count=2),
    "three causes, 1,000 units": partial(causes, size=1000, count=3),
    "`auto`, 246 coupons": partial(coupons, size=246),
    "`auto`, 12 coupons": partial(coupons, size=12),
    "truncated at both ends, 200 units": partial(both_ends, size=200),
    "five batches, 10,000 units": partial(batches, size=10_000, count=5),
    "a stress, 40 units": partial(stresses, size=40),
    "a spectrum, 40 units": partial(spectrum, size=40),
    "two designs, 30 units": partial(groups, size=30, count=2),
    "warranty returns, 8 months": partial(warranty, months=8),
    "reliability at an age, 20 lives": lambda rng: (
        complete(rng, 20) | {"at": [800], "given": 500}
    ),
}


def text_of(work):
    with warnings.catch_warnings(action="ignore"):
        return str(sb.report(**work))


def page_of(work):
    with warnings.catch_warnings(action="ignore"):
        return sb.report(**work)._repr_html_()


def speed(_run, samples, seed):
    times = []

    def rows():
        for name, make in WORK.items():
            works = (make(np.random.default_rng(seed + i)) for i in range(samples))
            own = [ratio(partial(text_of, work), yardstick(100), 1) for work in works]
            times.append(np.median(own))
            yield name, f"{np.median(own):.0f}", f"{max(own):.0f}"
        yield "**median; worst**", f"{np.median(times):.0f}; {max(times):.0f}", ""

    text_of(
        causes(np.random.default_rng(0), 40, 2)
    )  # some tables are built on first use
    print("Time in Y. Targets: 100 at the median and 500 at worst\n")
    print_table(["work", "median sample", "slowest sample"], rows())


GROWING = {
    "`--cause`, three": (text_of, partial(causes, count=3)),
    "`--batch`, five": (text_of, partial(batches, count=5)),
    "`--stress`": (text_of, stresses),
    "`--forecast`": (text_of, fleet),
    "`--report`": (page_of, lambda rng, size: {"data": fleet(rng, size)["data"]}),
}


def growth(_run, _samples, seed):
    def row(name):
        write, make = GROWING[name]
        small, large = (
            make(np.random.default_rng(seed), size=n) for n in (10**4, 10**5)
        )
        times = [
            seconds(write, work) / seconds(yardstick(100)) for work in (small, large)
        ]
        tracemalloc.start()
        write(large)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return (
            name,
            f"{times[0]:.0f}",
            f"{times[1] / times[0]:.1f}×",
            f"{peak / 1e6:.0f}",
        )

    print("Targets: 12 times, and 1,000 MB\n")
    print_table(["option", "1e4 rows, Y", "1e5 rows", "peak MB"], map(row, GROWING))


def labels(_run, _samples, seed):
    def row(make):
        works = (make(np.random.default_rng(seed), 20 * n, n) for n in (10, 100))
        times = [seconds(text_of, work) / seconds(yardstick(100)) for work in works]
        return make.__name__, *(f"{time:.0f}" for time in times)

    print("Time in Y, with 20 units for each label\n")
    print_table(["labels", "10", "100"], map(row, (causes, batches, groups)))


if __name__ == "__main__":
    studies = {"speed": speed, "growth": growth, "labels": labels}
    run_studies(
        {n: (s, 3 if s is speed else 1, 280_000) for n, s in studies.items()}, __doc__
    )
