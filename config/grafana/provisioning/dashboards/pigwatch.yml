apiVersion: 1
providers:
  - name: Pigwatch
    type: file
    options:
      path: /etc/grafana/dashboards
