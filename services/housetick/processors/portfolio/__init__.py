"""Valuations of mortgage books, with their scenarios and limits."""
