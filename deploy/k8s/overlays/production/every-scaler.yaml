- {op: add, path: /spec/minReplicaCount, value: 0}
- {op: add, path: /spec/pollingInterval, value: 5}
- {op: add, path: /spec/cooldownPeriod, value: 300}
# If NATS cannot be read, keep a worker rather than none.
- {op: add, path: /spec/fallback, value: {failureThreshold: 6, replicas: 1, behavior: currentReplicasIfHigher}}
- {op: add, path: /spec/triggers/0/metadata/natsServerMonitoringEndpoint, value: "nats.aerovia.svc:8222"}
# NATS's name for the account of a server that declares none.
- {op: add, path: /spec/triggers/0/metadata/account, value: $G}
- {op: add, path: /spec/triggers/0/metadata/stream, value: AEROVIA_JOBS}
