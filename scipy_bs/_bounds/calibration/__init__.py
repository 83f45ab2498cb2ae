"""The critical height that holds its confidence in small samples."""
