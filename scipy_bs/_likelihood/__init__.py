"""The one likelihood: what to fit, the prepared sample, and when no maximum exists."""
