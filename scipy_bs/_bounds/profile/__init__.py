"""Where the profile likelihood of a quantity falls to a critical height."""
