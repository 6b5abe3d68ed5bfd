FROM python:3.11-slim AS build
RUN pip install --no-cache-dir uv && uv venv /opt/housetick
WORKDIR /source
COPY pyproject.toml requirements.lock README.md LICENSE ./
COPY schemas schemas
COPY services services
RUN uv pip install --python /opt/housetick --compile-bytecode --constraints requirements.lock .

FROM python:3.11-slim
COPY --from=build /opt/housetick /opt/housetick
RUN useradd --uid 10001 --create-home housetick && install -d -o housetick /inbox
ENV PATH=/opt/housetick/bin:$PATH NUMBA_CACHE_DIR=/tmp/numba
USER 10001
CMD ["housetick", "--help"]
