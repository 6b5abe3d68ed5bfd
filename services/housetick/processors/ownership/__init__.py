"""Shared ownership, and the other kinds of low-cost home ownership.

The models are those in the technical note to the National Audit Office's report "A Foot on the Ladder" (2006), which
this package calls "the paper". A purchaser buys a share of a home, and pays rent to a landlord on the rest. Buying more
of it later is called staircasing.

This is the simplest processor, and the pattern for a new one:

    model/          the calculations, which do no I/O
    readers/        turn this processor's files and definitions into the model's records
    operations/     one function for each thing that a user can ask for without a running system
    reports.py      prints the results
    commands/       the command line, which builds a request, calls an operation and prints its result
    declaration.py  what the processor takes, publishes and serves; gauges.py lists its metrics
    processor.py    keeps the live results up to date

Its results are the records in housetick/contracts/ownership.py. Its Python functions are in housetick/ownership.py.
"""
