"""Indices of housing affordability."""
