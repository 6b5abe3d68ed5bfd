"""Reading a file as the command for its kind would, and reporting how it was read. Nothing is published or loaded."""
