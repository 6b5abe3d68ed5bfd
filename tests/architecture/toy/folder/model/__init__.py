"""The calculations. They do no I/O, and know nothing of Kafka."""
