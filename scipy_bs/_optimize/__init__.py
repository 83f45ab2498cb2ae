"""A batched trust-region Newton method, which knows no statistics."""
