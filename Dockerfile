# One image for the API, the workers and the migrations.
FROM python:3.13-slim AS build
RUN python -m venv /opt/headrace
WORKDIR /source
COPY pyproject.toml constraints.txt README.md LICENSE ./
COPY app app
COPY workers workers
COPY migrations migrations
RUN /opt/headrace/bin/pip install --no-cache-dir -c constraints.txt .

FROM python:3.13-slim
RUN useradd --uid 10001 --create-home headrace \
    && install -d -o headrace /var/cache/headrace
COPY --from=build /opt/headrace /opt/headrace
# The installed package is read-only to this user, so compiled kernels need a place of their own.
ENV PATH=/opt/headrace/bin:$PATH \
    NUMBA_CACHE_DIR=/var/cache/headrace \
    PYTHONUNBUFFERED=1
USER 10001
WORKDIR /home/headrace
EXPOSE 8000
ENTRYPOINT ["headrace"]
CMD ["--help"]
