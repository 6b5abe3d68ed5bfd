"""One function for each thing that a user can ask for without a running system.

Each takes one request and returns a result, and one that reads files gives its notes to `say`. None of them prints.
The modules are divided by what they read, so that a command loads only the libraries that it needs.
"""
