"""Life data as users give them, and what they show with no model."""
