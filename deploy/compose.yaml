# Its containers have never been run. Settings go in .env, beside this file.
# POSTGRES_PASSWORD goes into an address, so use letters and digits.
services:
  coverdesk:
    build: { context: .., dockerfile: deploy/Dockerfile }
    env_file: .env
    environment:
      COVERDESK_BACKUP_DIR: /backups
      DATABASE_URL: postgres://postgres:${POSTGRES_PASSWORD:?}@database/postgres
      COVERDESK_SECRET_KEY: ${COVERDESK_SECRET_KEY:?}
      COVERDESK_PUBLIC_URL: ${COVERDESK_PUBLIC_URL:-http://127.0.0.1:8080}
    ports: ["127.0.0.1:8080:8080"]
    volumes: ["backups:/backups"]
    depends_on:
      database: { condition: service_healthy }
    stop_grace_period: 30s
    restart: unless-stopped
  database:
    image: postgres:17
    environment:
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    healthcheck:
      test: pg_isready --host 127.0.0.1 --username postgres
      interval: 2s
      retries: 30
    volumes: ["database:/var/lib/postgresql/data"]
    restart: unless-stopped

volumes:
  database:
  backups:
