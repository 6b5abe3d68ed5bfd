"""A small reader for each layout that index, rate and geography files come in."""
