apiVersion: 1
providers:
  - name: housetick
    folder: housetick
    type: file
    options:
      path: /etc/grafana/dashboards
