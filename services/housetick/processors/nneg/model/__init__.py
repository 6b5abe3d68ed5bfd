"""The calculations. They do no I/O, and know nothing of Kafka.

`basis` holds the assumptions, and `exits` says when a loan ends. `pricing` turns both into arrays for `kernel`, which
prices the puts. `book` and `totals` apply that to loans in force, and `quotes` to new loans. `views`, `cash_flows` and
`effective_value` answer the questions of a month end. `black`, `paper` and `basis_risk` need no basis, and stand by
themselves.
"""
