"""What runs a service, a processor or a worker.

Every service runs under `service`. A `processor` turns journal entries into `outputs` and `events`, and sends
`tickets` to its `worker` for whatever needs the loans.
"""
