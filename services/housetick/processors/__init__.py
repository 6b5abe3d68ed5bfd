"""One folder for each processor. They have one shape, and none imports another."""
