"""Bridges for any kind of book. A processor says what its steps are, and values the loans again after each."""
