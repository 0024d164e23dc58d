# Set POSTGRES_PASSWORD, make the first API key, and start. See docs/operations.md.
#   docker compose run --rm --build api keys create operator --role admin
#   docker compose up --build
name: headrace

x-headrace: &headrace
  build: .
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  environment:
    HEADRACE_DATABASE_URL: postgresql://headrace@postgres/headrace
    HEADRACE_BROKER_URL: redis://redis:6379/0
    HEADRACE_WEBHOOK_HOSTS: ${HEADRACE_WEBHOOK_HOSTS:-}
    # Outside the URL, where some characters would need escaping.
    PGPASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}

x-service: &service
  <<: *headrace
  restart: unless-stopped
  stop_grace_period: 30s
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}

services:
  api:
    <<: *service
    command: [api, --host, 0.0.0.0, --port, "8000"]
    # Keys travel in clear, so other machines should come through a proxy that speaks TLS.
    ports: ["127.0.0.1:8000:8000"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/readyz')"]
      interval: 10s
      start_period: 30s

  worker:
    <<: *service
    command: [worker]
    volumes: ["kernels:/var/cache/headrace"]

  migrate:
    <<: *headrace
    command: [migrate]
    depends_on:
      postgres: {condition: service_healthy}

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: headrace
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP: while it sets itself up, the image runs a passing server on its Unix socket alone.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, headrace]
      interval: 2s
      retries: 30

  redis:
    image: redis:7
    restart: unless-stopped
    # It holds only job ids, which are sent again if they are lost.
    command: [redis-server, --save, "", --appendonly, "no"]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 2s
      retries: 30

volumes:
  database:
  kernels:
