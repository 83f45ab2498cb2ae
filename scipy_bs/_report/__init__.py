"""The whole analysis as one object, and its text, page and JSON."""
