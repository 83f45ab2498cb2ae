"""What follows from a fit: intervals, tests, rankings and diagnostics."""
