"""What a processor's RPCs are built from: its results, event streams, gauges and access checks."""
