"""What is known at a version: periods, areas, series and releases. Nothing here does I/O."""
