"""The command line of the simulation studies."""

import argparse
import warnings
from concurrent.futures import ProcessPoolExecutor

import scipy_bs as sb


def _quieten():
    warnings.simplefilter("ignore", sb.FitWarning)


def run_studies(studies, description):
    """Run those that the arguments name. Each is a function, its samples a cell and a seed."""
    parser = argparse.ArgumentParser(description=description)
    add = parser.add_argument
    add("studies", nargs="*", help=f"of {', '.join(studies)}; default: all")
    add("--samples", type=int, help="samples a cell")
    add("--seed", type=int)
    add("--processes", type=int, default=2)
    args = parser.parse_args()
    if unknown := set(args.studies) - set(studies):
        parser.error(f"there is no study {min(unknown)!r}; see --help")
    _quieten()
    with ProcessPoolExecutor(args.processes, initializer=_quieten) as pool:
        for name in args.studies or studies:
            study, count, seed = studies[name]
            count, seed = args.samples or count, args.seed or seed
            print(f"## {name}: {count} samples a cell, seed {seed}\n", flush=True)
            study(pool.map, count, seed)
