"""The critical value that holds its confidence in small samples."""
