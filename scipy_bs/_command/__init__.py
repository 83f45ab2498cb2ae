"""The command: options in, a report out."""
