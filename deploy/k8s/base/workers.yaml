# What the four have in common is in every-worker.yaml. None states its replicas, which an autoscaler may own.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: geo-worker
  labels: {app.kubernetes.io/component: worker}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: geo-worker}
  template:
    metadata:
      labels: {app.kubernetes.io/name: geo-worker}
    spec:
      containers:
        - name: aerovia
          args: [worker, geo]
          resources:
            requests: {cpu: 500m, memory: 256Mi}
            limits: {cpu: "1", memory: 2Gi}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: tankering-worker
  labels: {app.kubernetes.io/component: worker}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: tankering-worker}
  template:
    metadata:
      labels: {app.kubernetes.io/name: tankering-worker}
    spec:
      containers:
        - name: aerovia
          args: [worker, tankering]
          resources:
            requests: {cpu: 500m, memory: 512Mi}
            limits: {cpu: "1", memory: 1Gi}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: fleet-worker
  labels: {app.kubernetes.io/component: worker}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: fleet-worker}
  template:
    metadata:
      labels: {app.kubernetes.io/name: fleet-worker}
    spec:
      containers:
        - name: aerovia
          args: [worker, fleet]
          resources:
            requests: {cpu: "4", memory: 4Gi}
            limits: {cpu: "4", memory: 4Gi}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: network-worker
  labels: {app.kubernetes.io/component: worker}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: network-worker}
  template:
    metadata:
      labels: {app.kubernetes.io/name: network-worker}
    spec:
      containers:
        - name: aerovia
          args: [worker, network]
          resources:
            requests: {cpu: "2", memory: 8Gi}
            limits: {cpu: "2", memory: 8Gi}
