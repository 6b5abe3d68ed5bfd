"""House prices from the sales themselves. docs/local-index.md gives the method. Nothing here reads a file or Kafka."""
