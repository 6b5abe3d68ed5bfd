"""The code that talks to Kafka: connections, topics, reading, writing and Avro. It knows nothing of the journal."""
