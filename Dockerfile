# certify with Gappa:   docker build -t certify .
# and with Coq too:     docker build -t certify-coq --target coq .
# BASE is Debian 12 or 13, or an image with the same packages.
ARG BASE=docker.io/library/debian:12-slim

FROM ${BASE} AS tools
# The C compiler is for `eval` and `bench`, and for predicates called from Python.
RUN apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
        ca-certificates gappa gcc libc6-dev python3 \
    && rm -rf /var/lib/apt/lists/*

FROM tools AS build
RUN apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends python3-dev python3-venv
COPY . /source
RUN python3 -m venv /opt/certify && /opt/certify/bin/pip install --no-cache-dir /source

FROM tools AS runtime
COPY --from=build /opt/certify /opt/certify
# Under /tmp, the cache can be written whichever user runs the container.
ENV PATH=/opt/certify/bin:$PATH CERTIFY_CACHE=/tmp/certify
WORKDIR /work
ENTRYPOINT ["certify"]
CMD ["--help"]

FROM runtime AS coq
RUN apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends coq libcoq-flocq \
    && rm -rf /var/lib/apt/lists/*
# Compiles the Coq library now, and not in every container.
RUN certify coq-flags && chmod -R a+rX /tmp/certify && chmod 1777 /tmp/certify

# The last stage is the default target.
FROM runtime AS gappa
