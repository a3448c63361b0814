# From the root of the repository: docker build -f docker/Dockerfile -t wspress .
ARG BASE=debian:bookworm-slim

FROM ${BASE} AS build
WORKDIR /source
# The tools have a layer of their own, which outlives changes to the code.
COPY scripts/ scripts/
RUN scripts/install-packages.sh build package
COPY . .
RUN packaging/build-deb.sh

FROM ${BASE}
# The package names the libraries that the program needs. The CAs are for wss:// servers.
COPY --from=build /source/build/wspress_*.deb /tmp/wspress.deb
RUN apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
        /tmp/wspress.deb ca-certificates \
    && apt-get clean \
    && rm -rf /tmp/wspress.deb /var/lib/apt/lists/*

# A number, so that Kubernetes can tell that it is not root.
USER 65532:65532
ENV WSPRESS_LISTEN=:8080 WSPRESS_ADMIN=:9090
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=5s CMD ["wspress", "health"]
ENTRYPOINT ["wspress"]
