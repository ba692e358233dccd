# 1. Put POSTGRES_PASSWORD in the environment or in .env, and any GRIDCLEAR_ settings in .env.
# 2. Make the first API key; the API does not start without one:
#      docker compose run --rm api gridclear keys create --workspace default
# 3. docker compose up --detach --build
name: gridclear

x-gridclear: &gridclear
  build: .
  restart: unless-stopped
  init: true
  env_file:
    - { path: .env, required: false }
  # These outrank .env.
  environment:
    GRIDCLEAR_HOST: 0.0.0.0
    GRIDCLEAR_PORT: "8000"
    GRIDCLEAR_DATABASE_URL: postgresql://gridclear@postgres:5432/gridclear
    GRIDCLEAR_BROKER_URL: redis://redis:6379/0
    GRIDCLEAR_WORKERS: ${GRIDCLEAR_WORKERS:-}
    GRIDCLEAR_WEBHOOK_HOSTS: ${GRIDCLEAR_WEBHOOK_HOSTS:-}
    GRIDCLEAR_RETENTION_DAYS: ${GRIDCLEAR_RETENTION_DAYS:-}
    # Apart from the URL, so that a password may hold any character.
    PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in the environment or in .env}
  depends_on:
    migrate: { condition: service_completed_successfully }
    redis: { condition: service_healthy }

services:
  migrate:
    <<: *gridclear
    command: [gridclear, migrate]
    restart: "no"
    healthcheck: { disable: true }
    depends_on:
      postgres: { condition: service_healthy }

  api:
    <<: *gridclear
    command: [gridclear, serve]
    ports: ["${GRIDCLEAR_PUBLISH:-127.0.0.1:8000}:8000"]

  worker:
    <<: *gridclear
    command: [gridclear, worker]
    healthcheck: { disable: true }

  scheduler:
    <<: *gridclear
    command: [gridclear, scheduler]
    healthcheck: { disable: true }

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: gridclear
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in the environment or in .env}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, gridclear]
      interval: 2s
      retries: 30

  redis:
    image: redis:7
    restart: unless-stopped
    volumes: ["redis:/data"]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 2s
      retries: 30

volumes:
  postgres:
  redis:
