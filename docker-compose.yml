# The demo on real parts: `docker compose up --build`. Every port is published on loopback only.
#   8080 SOAP    9464 metrics and health    9090 Prometheus    3000 Grafana
# Edit a file under config/ or stylesheets/, and the gateway reloads it.

x-sluice: &sluice
  build: .
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  gateway:
    <<: *sluice
    environment:
      ERP_URL: http://erp:9000/erp
      CRM_URL: postgres://crm:${CRM_PASSWORD:-demo}@postgres:5432/crm
    volumes:
      - ./config:/etc/sluice/config:ro
      - ./stylesheets:/etc/sluice/stylesheets:ro
    ports: ["127.0.0.1:8080:8080", "127.0.0.1:9464:9464"]
    # Longer than shutdown.timeout, so that Docker lets the gateway drain.
    stop_grace_period: 30s
    depends_on:
      erp: { condition: service_healthy }
      postgres: { condition: service_healthy }

  erp:
    <<: *sluice
    entrypoint: [node, /app/dist/cli/demo/erp-main.js, "0.0.0.0:9000"]
    init: true
    environment:
      SLUICE_HEALTH_URL: http://127.0.0.1:9000/healthz

  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: crm
      POSTGRES_PASSWORD: ${CRM_PASSWORD:-demo}
    volumes:
      - ./config/demo/customers.sql:/docker-entrypoint-initdb.d/customers.sql:ro
    healthcheck:
      # Over TCP: the server that runs the SQL above listens on its socket alone.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=crm]
      interval: 2s
      retries: 30

  prometheus:
    image: prom/prometheus:v3.5.0
    volumes:
      - ./deploy/prometheus:/etc/prometheus:ro
    ports: ["127.0.0.1:9090:9090"]

  grafana:
    image: grafana/grafana:12.1.0
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/sluice.json
    volumes:
      - ./deploy/grafana/provisioning:/etc/grafana/provisioning:ro
      - ./deploy/grafana/dashboards:/etc/grafana/dashboards:ro
    ports: ["127.0.0.1:3000:3000"]
    depends_on: [prometheus]
