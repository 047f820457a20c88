global:
  scrape_interval: 5s
  evaluation_interval: 5s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: lineid
    static_configs:
      - targets: ["lineid:9729"]
