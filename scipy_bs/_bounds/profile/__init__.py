"""Where the profile likelihood ratio of a quantity reaches a critical value."""
