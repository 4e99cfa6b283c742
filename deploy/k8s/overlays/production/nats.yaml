apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: nats
spec:
  replicas: 3
  template:
    spec:
      affinity:
        podAntiAffinity:
          requiredDuringSchedulingIgnoredDuringExecution:
            - topologyKey: kubernetes.io/hostname
              labelSelector:
                matchLabels: {app.kubernetes.io/name: nats}
      topologySpreadConstraints:
        - topologyKey: topology.kubernetes.io/zone
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: nats}
      containers:
        - name: nats
          command: [nats-server, --config, /etc/nats/cluster.conf]
          env:
            # Repeated from the base, as a variable must come before those that use it.
            - name: SERVER_NAME
              valueFrom:
                fieldRef: {fieldPath: metadata.name}
            - name: TOKEN
              valueFrom:
                secretKeyRef: {name: nats-token, key: token}
            # NATS parses a variable's value: unquoted, one that starts with a digit is read as a number.
            - {name: QUOTED_TOKEN, value: '"$(TOKEN)"'}
            - {name: CLIENT_ADDRESS, value: '"$(SERVER_NAME).nats.aerovia.svc:4222"'}
            - {name: ROUTE_ADDRESS, value: '"$(SERVER_NAME).nats.aerovia.svc:6222"'}
          ports:
            - {name: cluster, containerPort: 6222}
          volumeMounts:
            - {name: tls, mountPath: /etc/nats-tls, readOnly: true}
      volumes:
        - name: tls
          secret: {secretName: nats-tls}
