"""The service that is run as `clock`. It writes the days, the cuts of loan changes and the checkpoints."""
