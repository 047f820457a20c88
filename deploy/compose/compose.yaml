# A demonstration on one machine, with no login: lineid, a simulated network that calls through it,
# Redis for its answered calls, Prometheus and Grafana.
#   docker compose --file deploy/compose/compose.yaml up --build
name: lineid

x-lineid: &lineid
  build: ../..
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  lineid:
    <<: *lineid
    environment:
      LINEID_HTTP__LISTEN: 0.0.0.0:9729
      LINEID_RECOVERY__STORE: redis://redis:6379/0
    networks: [default, store]
    depends_on: [redis]
    volumes:
      - ../../config/laptop.toml:/etc/lineid/lineid.toml:ro
      - state:/var/lib/lineid
    tmpfs: ["/run/lineid:uid=65532,gid=65532"]
    ports: ["127.0.0.1:9729:9729"]
    stop_grace_period: 40s

  # Only lineid can reach it. It needs no disk, since lineid writes its calls again after a restart.
  redis:
    image: docker.io/library/redis:7.0.15
    command: [redis-server, --save, ""]
    user: redis
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    networks: [store]

  network:
    <<: *lineid
    command: [load, --config, /etc/lineid, --rate, "20", --hold, 5s, --duration, 24h]
    # Every link of laptop.toml is on loopback, which this shares with lineid.
    network_mode: service:lineid
    volumes:
      - ../../config/laptop.toml:/etc/lineid/lineid.toml:ro
    healthcheck:
      disable: true
    stop_signal: SIGINT
    depends_on:
      lineid:
        condition: service_healthy

  prometheus:
    image: docker.io/prom/prometheus:v3.5.0
    volumes:
      - ./prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ../prometheus/alerts.yml:/etc/prometheus/alerts.yml:ro
    ports: ["127.0.0.1:9090:9090"]

  grafana:
    image: docker.io/grafana/grafana:12.1.0
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_SECURITY_DISABLE_INITIAL_ADMIN_CREATION: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/lineid.json
    volumes:
      - ./grafana-datasources.yml:/etc/grafana/provisioning/datasources/lineid.yml:ro
      - ./grafana-dashboards.yml:/etc/grafana/provisioning/dashboards/lineid.yml:ro
      - ../grafana/dashboard.json:/etc/grafana/dashboards/lineid.json:ro
    ports: ["127.0.0.1:3000:3000"]

networks:
  store: {internal: true}

volumes:
  state:
