# The dashboards, labelled for the sidecar that Grafana's Helm chart runs.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

configMapGenerator:
  - name: dashboards
    # The sidecar puts every ConfigMap's files in one folder, so the names must be ours alone.
    files:
      - aerovia-service.json=dashboards/service.json
      - aerovia-solvers.json=dashboards/solvers.json
    options:
      disableNameSuffixHash: true
      labels:
        grafana_dashboard: "1"
