"""Distributions of a log lifetime, as pure array functions."""
