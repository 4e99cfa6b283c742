"""What every service process needs from its machine: addresses, logs, probes, signals and quotas."""
