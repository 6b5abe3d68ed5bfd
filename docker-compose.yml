# docker compose up --build --scale portfolio=3
#
# Every port is published on loopback alone, and the containers trust the network that they share.
# To serve other machines, see docs/security.md.
name: housetick

x-service: &service
  image: housetick:local
  pull_policy: never
  restart: unless-stopped
  init: true
  user: "10001"
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: [no-new-privileges:true]
  environment:
    HOUSETICK_BROKERS: kafka:9092
    HOUSETICK_GATEWAY: gateway:7400
    HOUSETICK_LISTEN: 0.0.0.0
    HOUSETICK_INSECURE: "true"
    HOUSETICK_HTTP_PORT: "7402"
    HOUSETICK_LOG_FORMAT: json
    HOUSETICK_INBOX: /inbox
    HOUSETICK_SOURCES: ${HOUSETICK_SOURCES:-}
    HOUSETICK_USER_AGENT: ${HOUSETICK_USER_AGENT:-}
    HOUSETICK_HTTP_HOSTS: ${HOUSETICK_HTTP_HOSTS:-}
  depends_on:
    kafka: { condition: service_healthy }
  healthcheck:
    test:
      - CMD
      - python
      - -c
      - import os, urllib.request as web; web.urlopen(f"http://127.0.0.1:{os.environ['HOUSETICK_HTTP_PORT']}/readyz", timeout=4)
    interval: 10s
    timeout: 5s
    start_period: 2m

services:
  kafka:
    image: apache/kafka:4.3.2
    restart: unless-stopped
    user: appuser
    ports: ["127.0.0.1:7401:7401"]
    volumes: [kafka:/var/lib/kafka/data]
    environment:
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: INSIDE://:9092,HOST://:7401,CONTROLLER://localhost:9093
      KAFKA_ADVERTISED_LISTENERS: INSIDE://kafka:9092,HOST://127.0.0.1:7401
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INSIDE:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INSIDE
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: "1"
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: "0"
      KAFKA_GROUP_MIN_SESSION_TIMEOUT_MS: "1000"
      # With no replica, only a flush keeps a power cut from saving an entry and losing its data.
      KAFKA_LOG_FLUSH_INTERVAL_MESSAGES: "1"
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-broker-api-versions.sh, --bootstrap-server, "localhost:9092"]
      interval: 15s
      timeout: 15s
      start_period: 1m

  gateway:
    <<: *service
    build: { context: ., dockerfile: deploy/Dockerfile }
    pull_policy: build
    command: [housetick, run, gateway]
    ports: ["127.0.0.1:7400:7400", "127.0.0.1:7402:7402"]

  clock:
    <<: *service
    command: [housetick, run, clock]

  portfolio:
    <<: *service
    command: [housetick, run, portfolio]

  viability:
    <<: *service
    command: [housetick, run, viability]

  nneg:
    <<: *service
    command: [housetick, run, nneg]

  affordability:
    <<: *service
    command: [housetick, run, affordability]

  ownership:
    <<: *service
    command: [housetick, run, ownership]

  hpi:
    <<: *service
    command: [housetick, run, hpi]
    volumes: [inbox:/inbox]

  build-cost:
    <<: *service
    command: [housetick, run, build-cost]
    volumes: [inbox:/inbox]

  land-value:
    <<: *service
    command: [housetick, run, land-value]
    volumes: [inbox:/inbox]

  rates:
    <<: *service
    command: [housetick, run, rates]
    volumes: [inbox:/inbox]

  economy:
    <<: *service
    command: [housetick, run, economy]
    volumes: [inbox:/inbox]

  sales:
    <<: *service
    command: [housetick, run, sales]
    volumes: [inbox:/inbox]

  index:
    <<: *service
    command: [housetick, run, index]

  prometheus:
    image: prom/prometheus:v3.5.0
    restart: unless-stopped
    user: nobody
    ports: ["127.0.0.1:9090:9090"]
    volumes: ["./deploy/prometheus:/etc/prometheus:ro", prometheus:/prometheus]
    healthcheck:
      test: [CMD, wget, -q, --spider, "http://127.0.0.1:9090/-/ready"]
      interval: 15s

  grafana:
    image: grafana/grafana:12.1.0
    restart: unless-stopped
    user: "472"
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ./deploy/grafana/provisioning:/etc/grafana/provisioning:ro
      - ./deploy/grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    environment:
      GF_ANALYTICS_REPORTING_ENABLED: "false"
    depends_on:
      prometheus: { condition: service_healthy }
    healthcheck:
      test: [CMD, wget, -q, --spider, "http://127.0.0.1:3000/api/health"]
      interval: 15s

volumes:
  kafka:
  inbox:
  prometheus:
  grafana:
