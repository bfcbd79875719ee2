FROM python:3.11-slim AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY app app
COPY examples examples
COPY migrations migrations
RUN python -m venv /opt/minsum \
    && /opt/minsum/bin/pip install --no-cache-dir -c constraints.txt .

FROM python:3.11-slim
COPY --from=build /opt/minsum /opt/minsum
RUN useradd --uid 10001 --no-create-home minsum \
    && install -d -o minsum /data /var/cache/minsum
ENV PATH=/opt/minsum/bin:$PATH NUMBA_CACHE_DIR=/var/cache/minsum
USER 10001
WORKDIR /data
# Compiles the kernels. The cache stays writable: another kind of CPU has to compile them again.
RUN python -c "from minsum.scheduling.warmup import warm_up; warm_up(print)"
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=5s --start-period=120s \
    CMD ["python", "-c", "import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:8000/readyz', timeout=4)"]
ENTRYPOINT ["minsum"]
CMD ["serve", "--host", "0.0.0.0"]
