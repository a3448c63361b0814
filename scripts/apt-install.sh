#!/bin/sh
# Usage: apt-install.sh "PACKAGE..." "SERVICE..."
# The part of install-packages.sh that runs as root. It asks nothing and starts no daemon.
set -euf
export DEBIAN_FRONTEND=noninteractive NEEDRESTART_SUSPEND=1 LC_ALL=C
PATH=$PATH:/usr/sbin:/sbin
wanted=$1
services=$2

# Package scripts ask this program whether they may start a daemon, and 101 means no.
policy=/usr/sbin/policy-rc.d
own_policy=
log=$(mktemp)
trap 'rm -f "$log" $own_policy' EXIT
trap 'exit 130' HUP INT TERM

# A machine that has just booted often holds the lock for its own updates.
apt_get() {
    apt-get -q -y -o DPkg::Lock::Timeout=300 -o Dpkg::Use-Pty=0 "$@" >>"$log" 2>&1 </dev/null
}

fail() {
    tail -n 20 "$log" >&2
    echo "$1" >&2
    exit 1
}

first_offered() {
    for name in $(echo "$1" | tr '|' ' '); do
        if apt-cache policy "$name" | grep -q 'Candidate: [^(]'; then
            echo "$name"
            return
        fi
    done
    fail "apt offers no package $1. Missing in all:$wanted"
}

# Otherwise the daemon would start at the next boot.
disable_service() {
    invoke-rc.d "$1" stop || true
    update-rc.d "$1" disable || true
    systemctl disable "$1" || true
} >/dev/null 2>&1

echo "Updating the package lists" >&2
# One broken source fails the update, though the others may offer all that is needed.
apt_get update || echo "Some lists could not be updated; going on with the rest" >&2

packages=
for choices in $wanted; do
    packages="$packages $(first_offered "$choices")"
done

if [ ! -e "$policy" ] && [ ! -L "$policy" ]; then
    own_policy=$policy
    printf '#!/bin/sh\nexit 101\n' >"$policy"
    chmod 755 "$policy"
fi

echo "Installing$packages" >&2
# shellcheck disable=SC2086 # one argument for each package
apt_get install --no-install-recommends --no-remove $packages || fail "Could not install$packages"
for service in $services; do
    disable_service "$service"
done
