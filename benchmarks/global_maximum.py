"""Check that a default fit reaches the global maximum of the likelihood.

Each fit is compared with the independent search of `slow_search`, whose results
are cached, and with the fits of the families that it contains. Run it as
``python -m benchmarks.global_maximum``; the exit status is 1 if any fit fails.
"""

import argparse
import contextlib
import json
import zlib
from dataclasses import dataclass, field
from pathlib import Path

from tests.cases import CASES
from tests.oracles.slow_search import FAMILIES, draw, loglik, search

CACHE = Path(__file__).parent / ".cache"
TOLERANCE = 1e-3


@dataclass
class Outcome:
    """How one fit did; `problems` maps each kind of failure to a description."""

    n: int
    shortfall: float = 0.0
    problems: dict[str, str] = field(default_factory=dict)


def cached(family, sample):
    """The stored search result for this sample, or None."""
    path, key = CACHE / f"{family}.jsonl", zlib.crc32(sample.tobytes())
    for line in path.read_text().splitlines() if path.exists() else []:
        # Another process may be halfway through a line.
        with contextlib.suppress(json.JSONDecodeError):
            row = json.loads(line)
            if row["key"] == key:
                return row["loglik"], tuple(row["params"])
    return None


def reference(family, sample):
    """The search's log-likelihood and parameters, computed once for a sample."""
    result = cached(family, sample)
    if result is None:
        value, params = result = search(family, sample)
        row = {"key": zlib.crc32(sample.tobytes()), "loglik": value, "params": params}
        CACHE.mkdir(exist_ok=True)
        with (CACHE / f"{family}.jsonl").open("a") as file:
            file.write(json.dumps(row) + "\n")
    return result


def _describe(value, params):
    return f"{value:.6f} at ({', '.join(f'{p:.10g}' for p in params)})"


def check(family, seed):
    """Fit one seeded sample; the fit passes if the outcome has no `problems`."""
    import scipy_bs as sb

    sample, dist = draw(family, seed), getattr(sb, family)
    best, best_params = reference(family, sample)
    outcome = Outcome(sample.size)
    problems, stage = outcome.problems, "default fit"
    try:
        fit = sb.fit(dist, sample)
        ours = f"fit {_describe(fit.loglik, fit.params)}"
        outcome.shortfall = best - fit.loglik
        if not outcome.shortfall <= TOLERANCE:
            problems["misses"] = f"{ours}, search {_describe(best, best_params)}"
        if not fit.converged:
            problems["unconverged"] = ours
        independent = loglik(family, sample, fit.params)
        if not abs(independent - fit.loglik) <= TOLERANCE / 10:
            problems["wrong loglik"] = f"{ours}, independently {independent:.6f}"
        for inner in CASES[family].contains:
            stage = f"contained fit {inner}"
            if isinstance(inner, str):
                other = sb.fit(getattr(sb, inner), sample)
            else:
                other = sb.fit(dist, sample, **inner)
            if other.loglik > fit.loglik + TOLERANCE:
                theirs = _describe(other.loglik, other.params)
                problems["below contained"] = f"{ours}, {inner} {theirs}"
    except Exception as error:  # One failure must not end the study.
        problems["errors"] = f"{stage}: {error!r}"
    return outcome


def report(families, seeds, only_cached, verbose):
    """Print a Markdown table with a row a family; return whether all fits passed."""
    kinds = ["misses", "below contained", "unconverged", "wrong loglik", "errors"]
    header = ["family", "samples", *kinds, "worst shortfall", "beat the search"]
    print("|", " | ".join(header), "|\n" + "|---" * len(header) + "|")
    details = []
    for family in families:
        outcomes = {
            seed: check(family, seed)
            for seed in seeds
            if not only_cached or cached(family, draw(family, seed))
        }
        counts = [sum(k in o.problems for o in outcomes.values()) for k in kinds]
        gaps = [o.shortfall for o in outcomes.values()]
        beaten = sum(gap < -TOLERANCE for gap in gaps)
        row = [family, len(outcomes), *counts, f"{max([0, *gaps]):.1e}", beaten]
        print("|", " | ".join(map(str, row)), "|", flush=True)
        details += [
            f"- {family}, seed {seed}, n {outcome.n}, {kind}: {text}"
            for seed, outcome in outcomes.items()
            for kind, text in outcome.problems.items()
        ]
    if verbose:
        print("", *details, sep="\n")
    return not details


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("families", nargs="*", help="default: all")
    add("--samples", type=int, default=200, help="samples a family")
    add(
        "--seed",
        type=int,
        default=20_000,
        help="the first; the starts were tuned below it",
    )
    add("--reference-only", action="store_true", help="only fill the cache")
    add("--cached", action="store_true", help="skip samples not yet in the cache")
    add("--verbose", action="store_true", help="list every failure")
    args = parser.parse_args()
    families = args.families or FAMILIES
    if unknown := set(families) - set(FAMILIES):
        parser.error(f"unknown {sorted(unknown)}; choose from {', '.join(FAMILIES)}")
    seeds = range(args.seed, args.seed + args.samples)
    if not args.reference_only:
        return 0 if report(families, seeds, args.cached, args.verbose) else 1
    # Seeds go outermost, so that a partial run covers every family evenly.
    for seed in seeds:
        for family in families:
            reference(family, draw(family, seed))
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
