"""What the parts of housetick agree on: records, their enums, errors, settings, and what a processor declares.

Every other layer imports this one, the client included. So nothing here may import NumPy, Polars or Typer.
"""
