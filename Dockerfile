FROM python:3.11-slim AS build
WORKDIR /source
COPY pyproject.toml README.md ./
COPY config/pipelines.toml config/
COPY migrations migrations
COPY service service
RUN python -m venv /opt/pigwatch && /opt/pigwatch/bin/pip install --no-cache-dir ".[mqtt,opcua]"

FROM python:3.11-slim
COPY --from=build /opt/pigwatch /opt/pigwatch
RUN useradd --uid 10001 --create-home --home-dir /var/lib/pigwatch pigwatch
# Numba cannot keep its compiled code beside the package, which only root may write to.
ENV PATH=/opt/pigwatch/bin:$PATH \
    NUMBA_CACHE_DIR=/var/lib/pigwatch/numba \
    PIGWATCH_CONFIG=/etc/pigwatch/pipelines.toml \
    PIGWATCH_DB=sqlite:////var/lib/pigwatch/pigwatch.db
USER 10001
WORKDIR /var/lib/pigwatch
VOLUME /var/lib/pigwatch
EXPOSE 8000
HEALTHCHECK --start-period=2m \
    CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8000); c.request('GET', '/healthz'); raise SystemExit(c.getresponse().status != 200)"]
ENTRYPOINT ["pigwatch"]
CMD ["serve", "--host", "0.0.0.0"]
