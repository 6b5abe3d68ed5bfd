"""Everything that runs on Kafka and knows of no particular model."""
