# Needs POSTGRES_PASSWORD and MINSUM_API_KEYS, from the environment or from .env.
# More workers: docker compose up -d --scale worker=4

x-settings: &settings
  MINSUM_DATABASE_URL: postgresql://minsum@postgres/minsum
  PGPASSWORD: ${POSTGRES_PASSWORD:?choose a password for PostgreSQL}
  # Each of these is passed on if it is set, in the environment or in .env.
  MINSUM_ALLOWED_HOSTS:
  MINSUM_CONCURRENCY:
  MINSUM_CORS_ORIGINS:
  MINSUM_GATEWAY_AUTHENTICATES:
  MINSUM_LEASE_SECONDS:
  MINSUM_LOG_FORMAT:
  MINSUM_LOG_LEVEL:
  MINSUM_MAX_ALTERNATIVES:
  MINSUM_MAX_ATTEMPTS:
  MINSUM_MAX_BODY_BYTES:
  MINSUM_MAX_JOBS:
  MINSUM_MAX_MEMBERSHIPS:
  MINSUM_MAX_MEMORY_MB:
  MINSUM_MAX_NESTING:
  MINSUM_MAX_PAIRS:
  MINSUM_MAX_QUEUED_SOLVES:
  MINSUM_MAX_REQUEST_MEMORY_MB:
  MINSUM_MAX_SETUPS:
  MINSUM_MAX_THREADS:
  MINSUM_MAX_TIME_LIMIT_SECONDS:
  MINSUM_MAX_WINDOWS:
  MINSUM_MAX_BREAKS:
  MINSUM_RETENTION_DAYS:
  MINSUM_ROOT_PATH:
  MINSUM_TENANT_HEADER:
  MINSUM_TRIAL_SECONDS:
  MINSUM_TRUSTED_PROXIES:
  MINSUM_WEBHOOK_ORIGINS:
  MINSUM_WEBHOOK_SECRETS:

x-minsum: &minsum
  build: .
  init: true
  environment: *settings
  restart: unless-stopped
  stop_grace_period: 20s
  depends_on:
    migrate:
      condition: service_completed_successfully

services:
  postgres:
    image: postgres:16
    environment:
      POSTGRES_USER: minsum
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password for PostgreSQL}
    volumes:
      - database:/var/lib/postgresql/data
    restart: unless-stopped
    healthcheck:
      # Over TCP, which the image's first-start server does not listen on.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "minsum"]
      interval: 2s
      retries: 30

  migrate:
    <<: *minsum
    command: ["migrate"]
    restart: "no"
    healthcheck:
      disable: true
    depends_on:
      postgres:
        condition: service_healthy

  api:
    <<: *minsum
    environment:
      <<: *settings
      MINSUM_API_KEYS: ${MINSUM_API_KEYS?set this to tenant:key, or to nothing if you set MINSUM_TENANT_HEADER}
    ports:
      - "127.0.0.1:8000:8000"

  worker:
    <<: *minsum
    command: ["worker"]
    healthcheck:
      disable: true # it serves no HTTP; watch minsum_queue_oldest_seconds instead

volumes:
  database:
