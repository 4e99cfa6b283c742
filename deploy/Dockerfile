# From the repository's root: docker build -f deploy/Dockerfile -t aerovia:0.1.0 .
FROM python:3.11-slim-bookworm AS python

FROM python AS build
RUN pip install --no-cache-dir uv==0.13.15
# The root file system is read-only at run time, so what is not compiled here is compiled at every start.
ENV UV_PROJECT_ENVIRONMENT=/opt/aerovia UV_COMPILE_BYTECODE=1 UV_PYTHON_DOWNLOADS=never UV_NO_CACHE=1
WORKDIR /source
COPY pyproject.toml uv.lock ./
RUN uv sync --frozen --no-dev --no-install-project
COPY . .
RUN uv sync --frozen --no-dev --no-editable

FROM python
COPY --from=build /opt/aerovia /opt/aerovia
# OpenBLAS would start a thread for each of the node's cores, whatever the container's limit.
ENV PATH=/opt/aerovia/bin:$PATH HOME=/tmp OPENBLAS_NUM_THREADS=1
USER 10001:10001
WORKDIR /tmp
EXPOSE 50051 9464
ENTRYPOINT ["aerovia"]
CMD ["--help"]
