"""The journal, which orders everything that can change a result, and the data that its entries name.

Start with `entries` (what can be written), `ledger` (which entries count) and `timeline` (the state at any version).
Bulk data is written first, as one of the `batches`, and then one small entry names it. So a reader sees all of a
release or a book, or none of it.
"""
