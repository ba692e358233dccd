FROM python:3.11-slim AS build
WORKDIR /source
RUN python -m venv /opt/gridclear
COPY . .
RUN /opt/gridclear/bin/pip install --no-cache-dir --constraint requirements.lock .
# Compiled for any processor, as the image will run on others than the one that builds it.
RUN NUMBA_CPU_NAME=generic /opt/gridclear/bin/gridclear warm

FROM python:3.11-slim
RUN useradd --system --uid 10001 --create-home gridclear \
    && install -d -o gridclear /data
COPY --from=build /opt/gridclear /opt/gridclear
ENV PATH=/opt/gridclear/bin:$PATH \
    NUMBA_CPU_NAME=generic \
    XDG_DATA_HOME=/data \
    GRIDCLEAR_HOST=0.0.0.0
USER 10001
WORKDIR /home/gridclear
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=15s --timeout=5s --start-period=30s CMD ["python", "-m", "cli.healthcheck"]
CMD ["gridclear", "serve"]
