"""Everything that changes the store: imports, corrections, the background queue and batches."""
