apiVersion: apps/v1
kind: Deployment
metadata:
  name: gateway
spec:
  replicas: 2
  template:
    spec:
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: gateway}
      containers:
        - name: aerovia
          env:
            - {name: AEROVIA_TLS_CERT, value: /etc/aerovia/tls/tls.crt}
            - {name: AEROVIA_TLS_KEY, value: /etc/aerovia/tls/tls.key}
            - {name: AEROVIA_API_KEYS, value: /etc/aerovia/api-keys/keys}
          volumeMounts:
            - {name: tls, mountPath: /etc/aerovia/tls, readOnly: true}
            # A whole folder, since a subPath would not follow changes to the Secret.
            - {name: api-keys, mountPath: /etc/aerovia/api-keys, readOnly: true}
      volumes:
        - name: tls
          secret: {secretName: gateway-tls}
        - name: api-keys
          secret: {secretName: api-keys}
