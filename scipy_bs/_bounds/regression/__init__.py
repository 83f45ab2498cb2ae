"""Bounds on a regression's coefficients, and on life and strength at a level."""
