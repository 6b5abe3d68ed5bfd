"""Showing this processor's results to people."""
