ARG BASE=python:3.11-slim
FROM ${BASE}
ENV ADDT_DATA=/data ADDT_CACHE=/data/cache NUMBA_CACHE_DIR=/opt/kernels
COPY . /source
RUN pip install --no-cache-dir --constraint /source/requirements.txt /source \
    && python -m addt_core.service.compiling \
    && useradd --uid 1000 addt && mkdir -p /data && chown -R addt /data /opt/kernels
USER addt
VOLUME /data
EXPOSE 8050
CMD ["addt", "serve", "--host", "0.0.0.0"]
