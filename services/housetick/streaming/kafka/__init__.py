"""Kafka itself: connections, topics, reading and writing, and Avro."""
