"""The command line, file reading and plots."""
