"""Shared ownership, and the other kinds of low-cost home ownership."""
