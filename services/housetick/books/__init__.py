"""Loans as columns: shards, sums, and indexing a home. Nothing here does I/O."""
