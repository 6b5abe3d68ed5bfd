"""Gathering a committee pack from a running system. Every figure is asked for at one of two fixed versions."""
