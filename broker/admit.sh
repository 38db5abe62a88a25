#!/bin/sh
# admit.sh FOLDER CAB...
# Gives each login a password in FOLDER/<its place>/password, unless it has one. Then writes, in the current
# folder, Mosquitto's `passwords` and the options that make mosquitto_sub log in as the observer.
set -eu
umask 077
logins=$1
shift

admit() {
    file=$logins/$1/password
    if [ ! -s "$file" ]; then
        od -An -N24 -tx1 /dev/urandom | tr -d ' \n' > "$file.new"
        mv "$file.new" "$file"
    fi
    password=$(cat "$file")
    printf '%s:%s\n' "$2" "$password" >> passwords
}

: > passwords
for name in world track control_room; do
    admit "$name" "$name"
done
number=0
for cab in "$@"; do
    number=$((number + 1))
    admit "cab-$number" "$cab"
done
admit observer railcab.observer  # no vehicle's id has a dot
mosquitto_passwd -U passwords

mkdir -p .config
printf -- '-u railcab.observer\n-P %s\n' "$password" > .config/mosquitto_sub
