"""A fit with its data: its information, and where it is not to be trusted."""
