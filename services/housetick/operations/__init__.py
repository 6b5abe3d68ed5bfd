"""Running and looking after a system: definitions, previews, backups, `up` and the demo."""
