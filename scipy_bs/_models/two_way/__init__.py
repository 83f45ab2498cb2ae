"""Models with more than one way to fail, built on the log densities and tails of parts."""
