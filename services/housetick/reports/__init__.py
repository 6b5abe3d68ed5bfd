"""Showing results to people: tables in the terminal, charts, pages and files."""
