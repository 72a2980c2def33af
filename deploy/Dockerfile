# From the repository's root: docker build -f deploy/Dockerfile -t offconn .
FROM python:3.11-slim-bookworm AS build
RUN apt-get update && apt-get install --yes --no-install-recommends build-essential
RUN python -m venv /opt/offconn
WORKDIR /source
COPY pyproject.toml setup.py README.md LICENSE ./
COPY offconn_engine offconn_engine
COPY connector connector
COPY offconn offconn
RUN /opt/offconn/bin/pip install --no-cache-dir ".[all]"

FROM python:3.11-slim-bookworm
COPY --from=build /opt/offconn /opt/offconn
RUN useradd --uid 10001 --no-create-home --shell /usr/sbin/nologin offconn
USER 10001
# A file mounted at /etc/offconn/offconn.toml is read because it lies in the working directory.
WORKDIR /etc/offconn
ENV PATH=/opt/offconn/bin:$PATH
# Not /health: a server that is away, or a silent network, is no reason to replace the connector.
HEALTHCHECK --interval=15s --timeout=5s --start-period=60s \
    CMD ["python", "-c", "import urllib.request as u; u.build_opener(u.ProxyHandler({})).open('http://127.0.0.1:9464/live')"]
ENTRYPOINT ["offconn"]
CMD ["run"]
