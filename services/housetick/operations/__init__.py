"""Running and looking after a system: publishing, definitions, checks of files, backups, `up` and the demo."""
