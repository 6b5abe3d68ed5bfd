"""Looking after a running system: its status, dead letters, backups and pruning."""
