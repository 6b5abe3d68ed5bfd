"""The portfolio's gRPC services, which the gateway runs."""
