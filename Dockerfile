ARG BUILD_IMAGE=docker.io/library/rust:1.95-slim-bookworm

FROM ${BUILD_IMAGE} AS build
WORKDIR /src
COPY . .
# lineid looks up only the host of Redis by name, for which a static glibc needs no other library.
RUN cargo rustc --locked --release --bin lineid -- -C target-feature=+crt-static -C strip=symbols \
    && install -D "${CARGO_TARGET_DIR:-target}/release/lineid" /image/usr/bin/lineid \
    && install -D -m 644 -t /image/usr/share/doc/lineid LICENSE-APACHE LICENSE-MIT \
    && install -d -o 65532 -g 65532 /image/run/lineid /image/var/lib/lineid /image/var/log/lineid

FROM scratch
COPY --from=build /image/ /
USER 65532:65532
# These override the configuration, so that the health check always finds the socket.
ENV LINEID_CONTROL__SOCKET=/run/lineid/lineid.sock \
    LINEID_CONTROL__STATE_FILE=/var/lib/lineid/blocking.state \
    PATH=/usr/bin
EXPOSE 9729
# The engine itself answers this, whether or not a peer is there.
HEALTHCHECK --interval=10s --timeout=6s --start-period=10s \
    CMD ["lineid", "status", "--socket", "/run/lineid/lineid.sock"]
ENTRYPOINT ["lineid"]
CMD ["run", "--config", "/etc/lineid"]
