global:
  scrape_interval: 5s
  evaluation_interval: 5s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: sluice
    static_configs:
      - targets: ["gateway:9464"]
