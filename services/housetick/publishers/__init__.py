"""A small reader for each source layout, and the services that publish what they read."""
