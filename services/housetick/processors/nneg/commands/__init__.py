"""This processor's commands."""
