# Written by `railcab compose`. Start it with `docker compose up`, and end it with `docker compose down`.
# It builds its images from a RailCab checkout: keep it in one, or set RAILCAB_SOURCE to one's path.
# docs/containers.md there explains the variables, and how to fetch the run folder.
x-node: &node
  build:
    context: "${RAILCAB_SOURCE:-.}"
    args:
      BASE_IMAGE: "${RAILCAB_BASE_IMAGE:-debian:bookworm-slim}"
  init: true
  read_only: true
  tmpfs: ["/tmp:mode=1777"]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  entrypoint: [python, "-m", railcab.compose.launch]
  environment:
    RAILCAB_BROKER_PASSWORD_FILE: "/login/password"
    RAILCAB_SCENARIO: "${RAILCAB_SCENARIO:-}"
    RAILCAB_CABS: "a b c"
  depends_on:
    broker:
      condition: service_healthy
  healthcheck:
    test: "find /tmp/well -newermt '5 seconds ago' | grep -q ."
    interval: "10s"
    timeout: "10s"
    retries: 2
    start_period: "60s"
services:
  broker:
    build:
      context: "${RAILCAB_SOURCE:-.}/broker"
      args:
        BASE_IMAGE: "${RAILCAB_BASE_IMAGE:-debian:bookworm-slim}"
    init: true
    read_only: true
    tmpfs: ["/tmp:mode=1777"]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped
    command: ["a", "b", "c"]
    ports: ["${RAILCAB_BROKER_HOST:-127.0.0.1}:${RAILCAB_BROKER_PORT:-11883}:1883"]
    volumes:
    - "login-observer:/logins/observer"
    - "login-world:/logins/world"
    - "login-control_room:/logins/control_room"
    - "login-track:/logins/track"
    - "login-cab-a:/logins/cab-1"
    - "login-cab-b:/logins/cab-2"
    - "login-cab-c:/logins/cab-3"
    healthcheck:
      test: "mosquitto_sub -E -t railcab/health"
      interval: "3s"
      timeout: "10s"
      retries: 2
      start_period: "60s"
  world:
    <<: *node
    command: [world, convoy, "--endless", "--broker=mqtt://world@broker"]
    volumes: ["login-world:/login:ro", "runs:/data/runs"]
    restart: 'no'
    stop_grace_period: "5m"
  control_room:
    <<: *node
    command:
    - control_room
    - "--host=0.0.0.0"
    - "--port=8080"
    - "--public-url=http://${RAILCAB_PAGE_HOST:-127.0.0.1}:${RAILCAB_PAGE_PORT:-8080}"
    - "--broker=mqtt://control_room@broker"
    ports: ["${RAILCAB_PAGE_HOST:-127.0.0.1}:${RAILCAB_PAGE_PORT:-8080}:8080"]
    volumes: ["login-control_room:/login:ro"]
  track:
    <<: *node
    command: [track, "--broker=mqtt://track@broker"]
    volumes: ["login-track:/login:ro"]
  cab-a:
    <<: *node
    command: [cab, "a", "--broker=mqtt://a@broker"]
    volumes: ["login-cab-a:/login:ro"]
  cab-b:
    <<: *node
    command: [cab, "b", "--broker=mqtt://b@broker"]
    volumes: ["login-cab-b:/login:ro"]
  cab-c:
    <<: *node
    command: [cab, "c", "--broker=mqtt://c@broker"]
    volumes: ["login-cab-c:/login:ro"]
volumes:
  runs: {}
  login-observer: {}
  login-world: {}
  login-control_room: {}
  login-track: {}
  login-cab-a: {}
  login-cab-b: {}
  login-cab-c: {}
