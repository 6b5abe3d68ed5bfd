"""What is known at a version: areas, series and the releases that change them. Nothing here does I/O."""
