"""Markdown tables, which every study prints."""

from functools import partial

import numpy as np


def print_table(header, rows):
    """Print each row as soon as it is ready."""
    print("|", " | ".join(header), "|\n" + "|---" * len(header) + "|")
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)
    print()


def percent(column):
    return f"{100 * np.mean(column):.1f}"


def median(column):
    return f"{np.median(column):.2f}"


def _seeded(sample, label, seed, index):
    return sample(label, np.random.default_rng([seed, index, len(label)]))


def by_population(sample, labels, columns):
    """Make a study with a row for each label. `columns` sum up what `sample` returns."""

    def study(run, count, seed):
        def row(label):
            found = run(partial(_seeded, sample, label, seed), range(count))
            pairs = zip(columns.values(), np.array([*found], float).T, strict=True)
            return [label, *(summary(column) for summary, column in pairs)]

        print_table(["population", *columns], map(row, labels))

    return study
