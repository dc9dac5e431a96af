"""Models fitted to the sample."""
