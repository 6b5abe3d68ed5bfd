"""One function for each operation, behind both the commands and the Python functions.

Each has its own module, so that `load` and `backtest` do not import Numba. What follows the reading of files is in
model/calculations.py, which the workers run too.
"""
