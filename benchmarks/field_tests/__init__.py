"""Long runs of the real node processes."""
