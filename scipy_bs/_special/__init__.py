"""Log tails, inverses and quadrature that SciPy lacks."""
