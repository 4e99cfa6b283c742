apiVersion: 1

providers:
  - name: aerovia
    folder: Aerovia
    type: file
    options:
      path: /etc/grafana/dashboards
