"""What the package tells its user, worded for Python or for the shell."""
