"""Grouping, filtering and sorting the loans of either kind of book.

A processor says what its loans' columns and measures are, in a `Catalogue`. Everything else here works from that.
"""
