"""Viability targets as Python functions."""

__path__: list[str] = []
"""This lets the import paths that were published under this module be found. See contracts/old_paths.py."""
