apiVersion: apps/v1
kind: Deployment
metadata:
  name: every-worker
spec:
  template:
    metadata:
      labels:
        app.kubernetes.io/component: worker
    spec:
      containers:
        - name: aerovia
          env:
            # Kubernetes rounds this up, so keep CPU limits whole or the solver is throttled.
            - name: AEROVIA_THREADS
              valueFrom:
                resourceFieldRef: {resource: limits.cpu, divisor: "1"}
