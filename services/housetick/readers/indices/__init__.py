"""A small reader for each layout that index, rate and geography files come in.

Start at layouts.py, which tries each publisher's reader in turn. A reader returns None if the file is not in its
layout. A file that none of them knows is read as a plain table of periods and values, by plain_table.py.
"""
