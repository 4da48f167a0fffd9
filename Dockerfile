# BASE is a Debian image with Python 3.11 or later and its venv module.
ARG BASE=python:3.11-slim

FROM ${BASE} AS build
COPY . /source
# With a wheels/ folder beside this file, pip installs from that alone and needs no network.
RUN if [ -d /source/wheels ]; then export PIP_NO_INDEX=1 PIP_FIND_LINKS=/source/wheels; fi \
    && python3 -m venv /opt/addt \
    && /opt/addt/bin/pip install --quiet --no-cache-dir --disable-pip-version-check \
        --constraint /source/requirements.txt /source \
    && cp /source/deploy/health_check.py /opt/addt/
# Compiled for no processor in particular, so that they load on any of this architecture.
RUN NUMBA_CPU_NAME=generic NUMBA_CACHE_DIR=/opt/addt/kernels \
    /opt/addt/bin/python -m addt_core.service.compiling

FROM ${BASE}
# Python's own images come without bytecode, which a read-only root could not keep.
RUN python3 -m compileall -qq -x '/tests?/' \
        "$(python3 -c 'import sysconfig; print(sysconfig.get_path("stdlib"))')" \
    && useradd --uid 10001 --user-group --no-create-home --home-dir /data addt \
    && install -d -o addt -g addt -m 700 /data
COPY --from=build /opt/addt /opt/addt
ENV PATH=/opt/addt/bin:/usr/local/bin:/usr/bin:/bin \
    LANG=C.UTF-8 \
    ADDT_MODE=shared \
    ADDT_DATA=/data \
    ADDT_CACHE=/data/cache \
    MPLCONFIGDIR=/data/cache/matplotlib \
    XDG_CACHE_HOME=/data/cache \
    NUMBA_CPU_NAME=generic \
    NUMBA_CACHE_DIR=/opt/addt/kernels
USER 10001:10001
VOLUME /data
EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=15s --start-period=30s \
    CMD ["python", "/opt/addt/health_check.py", "8050"]
CMD ["addt", "serve", "--host", "0.0.0.0", "--port", "8050"]
