"""Loans as columns: reading a tape, changes, shards, and indexing a home."""
