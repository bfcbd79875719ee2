# Needs POSTGRES_PASSWORD and MINSUM_API_KEYS, from the environment or from .env.
# More workers: docker compose up -d --scale worker=4

x-database: &database
  MINSUM_DATABASE_URL: postgresql://minsum@postgres/minsum
  PGPASSWORD: ${POSTGRES_PASSWORD:?choose a password for PostgreSQL}

x-minsum: &minsum
  build: .
  init: true
  environment: *database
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
      <<: *database
      MINSUM_API_KEYS: ${MINSUM_API_KEYS:?set this to tenant:key}
    ports:
      - "127.0.0.1:8000:8000"

  worker:
    <<: *minsum
    command: ["worker"]
    healthcheck:
      disable: true # it serves no HTTP; watch minsum_queue_oldest_seconds instead

volumes:
  database:
