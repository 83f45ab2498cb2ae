"""Life models: one family, a choice among several, competing risks, and a new batch."""
