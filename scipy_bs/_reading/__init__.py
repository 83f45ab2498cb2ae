"""From a user's file to life data: bytes, cells, a table, then its columns' roles."""
