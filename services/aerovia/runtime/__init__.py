"""What every service needs from its machine: addresses, children, logs, probes, signals and quotas."""
