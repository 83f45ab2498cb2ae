"""The global maximum: starting points, kinks, limits and the threshold."""
