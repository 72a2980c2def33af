# Kafka, Neo4j and the connector on one machine, reachable from that machine only.
#   NEO4J_PASSWORD=... docker compose -f deploy/compose.yaml up --build
name: offconn

services:
  kafka:
    image: apache/kafka:4.4.0
    restart: unless-stopped
    ports:
      - 127.0.0.1:9092:9092
    volumes:
      - kafka:/var/lib/kafka/data
    environment:
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_LISTENERS: HOST://:9092,COMPOSE://:19092,CONTROLLER://localhost:9093
      KAFKA_ADVERTISED_LISTENERS: HOST://127.0.0.1:9092,COMPOSE://kafka:19092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: HOST:PLAINTEXT,COMPOSE:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: COMPOSE
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: "1"
    healthcheck:
      test: /opt/kafka/bin/kafka-topics.sh --bootstrap-server kafka:19092 --list
      interval: 15s
      timeout: 15s
      retries: 10

  # `offconn run` stops at a missing topic, since a misspelt one would look like a quiet network.
  # The topic keeps 30 days, which is the longest outage of the connector that loses nothing.
  topic:
    image: apache/kafka:4.4.0
    command: >-
      /opt/kafka/bin/kafka-topics.sh --bootstrap-server kafka:19092
      --create --if-not-exists --topic topology-events --partitions 3
      --config cleanup.policy=delete --config retention.ms=2592000000
    depends_on:
      kafka: { condition: service_healthy }

  # Not through NEO4J_AUTH: the image refuses a "/" in that, and then prints the password.
  password:
    image: neo4j:5.26.30
    command: [sh, -c, 'neo4j-admin dbms set-initial-password -- "$$PASSWORD"']
    network_mode: none
    volumes:
      - neo4j:/data
    environment:
      PASSWORD: ${NEO4J_PASSWORD:?choose a password of 8 characters or more}

  neo4j:
    image: neo4j:5.26.30
    restart: unless-stopped
    ports:
      - 127.0.0.1:7474:7474
      - 127.0.0.1:7687:7687
    volumes:
      - neo4j:/data
    environment:
      # No usage reports, from the server or from Browser.
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_client_allow__telemetry: "false"
      # 5.26 does not know the next two. A 2026 release needs them, or it announces itself on the network.
      # NEO4J_server_fleet__discovery_enabled: "false"
      # NEO4J_dbms_fleet__manager_enabled: "false"
    healthcheck:
      test: wget --quiet --spider http://localhost:7474
      interval: 10s
      retries: 20
    depends_on:
      password: { condition: service_completed_successfully }

  offconn:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    restart: unless-stopped
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    stop_grace_period: 30s
    ports:
      - 127.0.0.1:9464:9464
    volumes:
      - ./offconn.toml:/etc/offconn/offconn.toml:ro
    environment:
      OFFCONN_KAFKA: kafka:19092
      OFFCONN_NEO4J: bolt://neo4j:7687
      OFFCONN_METRICS: 0.0.0.0:9464
      OFFCONN_LOG_FORMAT: json
      NEO4J_PASSWORD: ${NEO4J_PASSWORD}
    depends_on:
      topic: { condition: service_completed_successfully }
      neo4j: { condition: service_healthy }

volumes:
  kafka:
  neo4j:
