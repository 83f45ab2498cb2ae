"""The papers' data sets: where each is published, and how a copy is checked."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import stats

import scipy_bs as sb

from .content import Cell

DEFAULT_FOLDER = Path(__file__).parents[3] / "shared" / "data"
SHIPPED = ("psi31", "repair20")


class Source(NamedTuple):
    published: str
    n: int
    mean: str  # As text, because its digits set the precision of the check.
    unit: str


ALUMINIUM = "Birnbaum and Saunders (1969), J. Appl. Probab. 6, 328–347"
SOURCES = {
    "psi21": Source(ALUMINIUM, 101, "1400.84", "1000 cycles"),
    "psi26": Source(ALUMINIUM, 102, "397.88", "1000 cycles"),
    "aircon": Source(
        "Proschan (1963), Technometrics 5, 375–383", 188, "92.074", "hours"
    ),
    "carbon_fibres": Source(
        "Nichols and Padgett (2006), Qual. Reliab. Eng. Int. 22, 141–151",
        100,
        "2.6214",
        "GPa",
    ),
    "guinea_pigs": Source(
        "Bjerkedal (1960), Am. J. Hyg. 72, 130–148", 72, "99.819", "days"
    ),
    "kevlar": Source(
        "Barlow, Toland and Freeman (1979); Andrews and Herzberg, Data (90% stress)",
        101,
        "1.0249",
        "hours",
    ),
    "repair_times": Source(
        "Chhikara and Folks (1989); Hsieh (1990)", 46, "3.6065", "hours"
    ),
    # The paper gives no n; the p-values of its Table 9 imply it.
    "river_flow": Source(
        "reference 96 of the Mellin paper (low flows of the Cuiabá River)",
        38,
        "107.6",
        "unit not stated",
    ),
}


def load(name, folder):
    """Return the sample in NAME.csv, or raise ValueError with a line for the reader."""
    path, source = Path(folder) / f"{name}.csv", SOURCES[name]
    expected = (
        f"The data are in {source.published}: "
        f"n = {source.n}, mean {source.mean} ({source.unit})."
    )
    if not path.exists():
        raise ValueError(f"{path.name} is absent. {expected}")
    try:
        lines = path.read_text(encoding="utf-8").strip().splitlines()
        x = np.array([float(line) for line in lines[1:]])
    except (OSError, ValueError):
        x = np.array([])
    if not x.size or not (x > 0).all():
        fault = "it needs a header, then one positive number a line"
    elif x.size != source.n or not Cell(source.mean, x.mean()).agrees:
        fault = f"it has n = {x.size} and mean {x.mean():.6g} below its header"
    else:
        return x
    raise ValueError(f"{path.name} is not used: {fault}. {expected}")


def load_all(folder):
    """Return the usable samples by name, and a line about each of the others."""
    samples, problems = {name: sb.datasets.load(name) for name in SHIPPED}, {}
    for name in SOURCES:
        try:
            samples[name] = load(name, folder)
        except ValueError as error:
            problems[name] = str(error)
    return samples, problems


def describe(x):
    """The statistics that the papers tabulate, by the names of their columns."""
    sd = x.std(ddof=1)
    z = (x - x.mean()) / sd
    kappa = sb.mellin.sample_log_cumulants(x)
    return {
        "n": x.size,
        "min": x.min(),
        "max": x.max(),
        "range": np.ptp(x),
        "mean": x.mean(),
        "median": np.median(x),
        "SD": sd,
        "CV %": 100 * sd / x.mean(),
        # The Birnbaum-Saunders papers standardise with divisor n - 1, and subtract 3.
        "CS": np.mean(z**3),
        "CK": np.mean(z**4) - 3,
        "skewness": stats.skew(x),
        "kurtosis": stats.kurtosis(x, fisher=False),
        "κ₂": kappa[1],
        "κ₃": kappa[2],
    }


def described(x, columns):
    """The named statistics of a sample, or None if there is no sample."""
    return None if x is None else [describe(x)[column] for column in columns]
