apiVersion: v1
kind: Namespace
metadata:
  name: aerovia
  labels:
    pod-security.kubernetes.io/enforce: restricted
