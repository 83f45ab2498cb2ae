"""The ``rv_continuous`` classes, each with its model and its estimators."""
