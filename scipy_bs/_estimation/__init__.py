"""Life data, the likelihood and its maximisers. No family is known by name."""
