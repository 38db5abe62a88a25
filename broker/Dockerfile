ARG BASE_IMAGE=debian:bookworm-slim
FROM ${BASE_IMAGE}

# Each login has a volume, shared with that node alone. A new volume takes its owner from the folder that it
# covers, so with a folder ready for every login that there can be, no container needs root.
RUN apt-get update -qq \
 && DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends mosquitto mosquitto-clients \
 && rm -rf /var/lib/apt/lists/* \
 && useradd --uid 10001 --home-dir /tmp --no-log-init railcab \
 && mkdir /logins && cd /logins \
 && install -d -o railcab -g railcab -m 700 world track control_room observer $(seq -f cab-%g 1000)

COPY --chown=10001:10001 admit.sh mosquitto.conf rules.acl /etc/railcab/
USER 10001:10001
WORKDIR /tmp
# The arguments are the cabs' logins.
ENTRYPOINT ["sh", "-c", "sh /etc/railcab/admit.sh /logins \"$@\" && exec mosquitto -c /etc/railcab/mosquitto.conf", "broker"]
