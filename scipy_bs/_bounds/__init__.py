"""Confidence bounds on parameters and on life, and the safe life."""
