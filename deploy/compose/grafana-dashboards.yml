apiVersion: 1
providers:
  - name: lineid
    type: file
    options:
      path: /etc/grafana/dashboards
