"""Everything that changes a running system, takes a change back, or lists what has been changed.

Each operation is one function. `rpc` calls them for the gateway, and `direct` calls `rpc` for a command that has been
given only Kafka's address.
"""
