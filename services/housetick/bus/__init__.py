"""Kafka: topics, Avro, the journal, the processor runtime, tickets, the clock, health and metrics."""
