"""The sections of a report, each with its figures, its text, its HTML and its JSON."""
