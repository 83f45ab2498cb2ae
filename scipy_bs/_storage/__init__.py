"""Recipes as strict JSON, which can be opened without trusting it."""
