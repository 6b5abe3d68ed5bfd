"""Payments, expected credit loss and risk weights, over a book of mortgages. docs/credit.md has the formulae.

Start with loans.py, which joins the other modules. Money is in pence, and rates are fractions.
"""
