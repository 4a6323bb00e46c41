# Untested: it has never been built. It has no browser bundle, so no live premium or instant filters.
FROM rust:1-bookworm AS build
WORKDIR /source
COPY . .
RUN cargo install --locked --path . --root /installed

# Its pg_dump is as new as the Compose file's PostgreSQL.
FROM debian:trixie-slim
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates postgresql-client && rm -r /var/lib/apt/lists
COPY --from=build /installed/bin/coverdesk /usr/local/bin/
RUN install -d -o nobody -m 700 /backups
USER nobody
ENV COVERDESK_LISTEN=0.0.0.0:8080
EXPOSE 8080
ENTRYPOINT ["coverdesk"]
CMD ["serve"]
