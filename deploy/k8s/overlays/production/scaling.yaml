# lagThreshold is the number of queued and running jobs for each worker. A worker solves one at a time, so it
# is 1 where a job takes minutes, and more where it takes milliseconds. The rest is in every-scaler.yaml.
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: geo-worker
spec:
  scaleTargetRef: {name: geo-worker}
  maxReplicaCount: 4
  triggers:
    - type: nats-jetstream
      metadata: {consumer: geo, lagThreshold: "50"}
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: tankering-worker
spec:
  scaleTargetRef: {name: tankering-worker}
  maxReplicaCount: 10
  triggers:
    - type: nats-jetstream
      metadata: {consumer: tankering, lagThreshold: "50"}
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: fleet-worker
spec:
  scaleTargetRef: {name: fleet-worker}
  maxReplicaCount: 8
  triggers:
    - type: nats-jetstream
      metadata: {consumer: fleet, lagThreshold: "1"}
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: network-worker
spec:
  scaleTargetRef: {name: network-worker}
  maxReplicaCount: 8
  triggers:
    - type: nats-jetstream
      metadata: {consumer: network, lagThreshold: "1"}
