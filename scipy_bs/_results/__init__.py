"""The objects that users hold: a fit, and a ranking of fits."""
