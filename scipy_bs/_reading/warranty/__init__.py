"""Warranty returns from a table of shipments by period (a Nevada chart)."""
