"""The five source papers' tables and figures, recomputed: a module for each paper.

A paper's module has a `TITLE`, a `SUMMARY` of what does not reproduce, the `DATA` sets
that it needs, and `contents(samples, full)`, which yields its tables and figures.
"""
