"""The index service: a publisher whose source is the sales that are already on Kafka."""
