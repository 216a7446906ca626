# Secrets come from .env, beside this file: docs/deployment.md has a command that writes one.
# Ports are published on loopback only. Put a TLS proxy in front to reach them from elsewhere.

services:
  pigwatch:
    build: .
    restart: unless-stopped
    init: true
    depends_on:
      postgres:
        condition: service_healthy
    environment:
      PIGWATCH_DB: postgresql://pigwatch@postgres/pigwatch
      # Not in the URL, where some characters would need escaping.
      PGPASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
      PIGWATCH_READ_TOKEN: ${PIGWATCH_READ_TOKEN:?set it in .env}
      PIGWATCH_WRITE_TOKEN: ${PIGWATCH_WRITE_TOKEN:?set it in .env}
    ports:
      - 127.0.0.1:8000:8000
    volumes:
      # The folder rather than the file, so that profiles are found and edits are seen.
      - ${PIGWATCH_CONFIG_FOLDER:-./config}:/etc/pigwatch:ro
      - pigwatch:/var/lib/pigwatch
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - >-
          import http.client as h; c = h.HTTPConnection('127.0.0.1', 8000);
          c.request('GET', '/healthz'); raise SystemExit(c.getresponse().status != 200)
      start_period: 2m

  postgres:
    image: postgres:15
    restart: unless-stopped
    shm_size: 256m
    environment:
      POSTGRES_USER: pigwatch
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP: during its first set-up the server answers on its socket, then restarts.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=pigwatch]
      interval: 5s
      start_period: 1m

  prometheus:
    image: prom/prometheus:v3.5.0
    restart: unless-stopped
    environment:
      PIGWATCH_READ_TOKEN: ${PIGWATCH_READ_TOKEN:?set it in .env}
    # Prometheus reads secrets from files only.
    entrypoint: [/bin/sh, -c]
    command:
      - >-
        printenv PIGWATCH_READ_TOKEN > /tmp/pigwatch-read-token &&
        exec prometheus
        --config.file=/etc/prometheus/prometheus.yml
        --storage.tsdb.path=/prometheus
        --storage.tsdb.retention.time=1y
    ports:
      - 127.0.0.1:9090:9090
    volumes:
      - ./config/prometheus:/etc/prometheus:ro
      - prometheus:/prometheus
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:9090/-/ready"]

  alertmanager:
    image: prom/alertmanager:v0.28.1
    restart: unless-stopped
    command:
      - --config.file=/etc/alertmanager/alertmanager.yml
      - --storage.path=/alertmanager
      - --cluster.listen-address=
    ports:
      - 127.0.0.1:9093:9093
    volumes:
      - ./config/alertmanager:/etc/alertmanager:ro
      - alertmanager:/alertmanager
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:9093/-/ready"]

  grafana:
    image: grafana/grafana:12.1.0
    restart: unless-stopped
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?set it in .env}
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/pigwatch.json
    ports:
      - 127.0.0.1:3000:3000
    volumes:
      - ./config/grafana/provisioning:/etc/grafana/provisioning:ro
      - ./config/grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:3000/api/health"]

volumes:
  pigwatch:
  postgres:
  prometheus:
  alertmanager:
  grafana:
