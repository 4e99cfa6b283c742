"""Job records, queue, events and blobs: the only code that knows NATS."""
