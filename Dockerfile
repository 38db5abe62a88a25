# One image for every node. The broker's is in broker/.
ARG BASE_IMAGE=debian:bookworm-slim
FROM ${BASE_IMAGE}

ENV PATH=/opt/railcab/bin:$PATH PYTHONUNBUFFERED=1 MPLCONFIGDIR=/tmp/matplotlib
# A new volume takes its owner from the folder that it covers. The broker's image has the same user.
RUN apt-get update -qq \
 && DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends python3-venv \
 && rm -rf /var/lib/apt/lists/* \
 && python3 -m venv /opt/railcab \
 && useradd --uid 10001 --home-dir /tmp --no-log-init railcab \
 && install -d -o railcab -g railcab /data/runs
WORKDIR /data

# The dependencies come before the source, so that an edit does not install them again.
COPY pyproject.toml constraints.txt /src/
RUN python -c 'import tomllib; p = tomllib.load(open("/src/pyproject.toml", "rb")); \
print(*p["build-system"]["requires"], *p["project"]["dependencies"], sep="\n")' > /tmp/requirements.txt \
 && pip install --quiet --no-cache-dir --no-compile --constraint /src/constraints.txt -r /tmp/requirements.txt \
 && rm /tmp/requirements.txt

# Importing leaves bytecode for the modules in use, which are a small part of those installed.
# The build is the plain one: nodes in containers spend their time on the broker, and the image needs no compiler.
COPY . /src
RUN RAILCAB_COMPILE=0 pip install --quiet --no-cache-dir --no-deps --no-build-isolation /src \
 && python -c 'import railcab.cli.run, railcab.report, railcab.runners.realtime.page_link' \
 && rm -rf /tmp/matplotlib

USER 10001:10001
ENTRYPOINT ["railcab"]
