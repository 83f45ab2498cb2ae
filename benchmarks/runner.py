"""The command line of the simulation studies."""

import argparse
from concurrent.futures import ProcessPoolExecutor


def run_studies(studies, description, seed):
    """Run those that the arguments name. Each is a function and its samples a cell."""
    parser = argparse.ArgumentParser(description=description)
    add = parser.add_argument
    add("studies", nargs="*", help=f"of {', '.join(studies)}; default: all")
    add("--samples", type=int, help="samples a cell")
    add("--seed", type=int, default=seed)
    add("--processes", type=int, default=2)
    args = parser.parse_args()
    with ProcessPoolExecutor(args.processes) as pool:
        for name in args.studies or studies:
            study, count = studies[name]
            study(pool.map, args.samples or count, args.seed)
