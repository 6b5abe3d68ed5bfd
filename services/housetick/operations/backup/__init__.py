"""The logs as files, and back again with every offset as it was. A backup can be taken while the system runs."""
