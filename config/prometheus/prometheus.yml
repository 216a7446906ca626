global:
  scrape_interval: 30s
  evaluation_interval: 30s

rule_files:
  - rules.yml

alerting:
  alertmanagers:
    - static_configs:
        - targets: [alertmanager:9093]

scrape_configs:
  # The rules find the service by this job's name.
  - job_name: pigwatch
    basic_auth:
      username: prometheus
      password_file: /tmp/pigwatch-read-token
    static_configs:
      - targets: [pigwatch:8000]
