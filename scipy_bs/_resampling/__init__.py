"""Many fits at once: the user's samples, and those of a test run again."""
