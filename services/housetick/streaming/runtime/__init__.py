"""Running a service, a processor or a worker: health, failures, results, events and tickets."""
