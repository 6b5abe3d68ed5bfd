"""One function for each thing that can be done from files. The commands and `housetick.nneg` both call these.

They are in separate modules so that a command loads only the libraries that it needs.
"""
