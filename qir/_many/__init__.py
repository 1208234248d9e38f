"""Many compilations at once: comparisons and batches."""
