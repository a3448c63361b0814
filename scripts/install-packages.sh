#!/bin/sh
# Usage: install-packages.sh GROUP...
# Installs what is missing of these groups of packages.txt. Where it cannot, it names the packages.
set -euf
scripts=$(dirname "$0")
PATH=$PATH:/usr/sbin:/sbin

is_installed() {
    for name in $(echo "$1" | tr '|' ' '); do
        [ "$(dpkg-query -W -f '${db:Status-Status}' "$name:$architecture" "$name:all" |
            grep -c '^installed')" -eq 0 ] || return 0
    done
    return 1
}

finds() {
    value=${1#*=}
    case $1 in
    command=*) command -v "$value" ;;
    library=*) pkg-config --exists "$value" ;;
    header=*) echo "#include <$value>" | ${CC:-cc} -E - ;;
    python=*) "${PYTHON:-python3}" -c "import $value" ;;
    file=*) [ -e "$value" ] ;;
    *) false ;;
    esac
}

holds() {
    case $1 in
    apt) command -v apt-get && command -v dpkg ;;
    clang) ${CC:-cc} --version | grep clang ;;
    *) [ "$1" = "$(uname -m)" ] || grep -x "ID=\"*$1\"*" /etc/os-release ;;
    esac
} >/dev/null 2>&1

# Arguments: a package and its tags.
is_missing() {
    ! is_installed "$1" || return 1
    shift
    for tag; do
        case $tag in
        only=*) holds "${tag#only=}" || return 1 ;;
        *) ! finds "$tag" || return 1 ;;
        esac
    done
} >/dev/null 2>&1 </dev/null

is_wanted() {
    for group in $wanted; do
        case ,$1, in *,"$group",*) return 0 ;; esac
    done
    return 1
}

# Arguments: a package and its tags.
note_missing() {
    case "$missing " in *" $1 "*) return ;; esac
    missing="$missing $1"
    for tag; do
        case $tag in service=*) services="$services ${tag#service=}" ;; esac
    done
}

give_up() {
    echo "wspress needs these packages (Debian's names; a|b means either):" >&2
    echo " $missing" >&2
    echo "$1" >&2
    exit 1
}

wanted=$*
missing=
services=
architecture=$(dpkg --print-architecture 2>/dev/null || true)
while read -r groups need; do
    # shellcheck disable=SC2086 # the words of the line are the arguments
    if [ "${groups###}" = "$groups" ] && is_wanted "$groups" && is_missing $need; then
        note_missing $need
    fi
done <"$scripts/packages.txt"

[ -n "$missing" ] || exit 0
holds apt || give_up "Install them with this system's package manager, then try again."
if [ "$(id -u)" -eq 0 ]; then
    exec "$scripts/apt-install.sh" "$missing" "$services"
fi
if command -v sudo >/dev/null; then
    if sudo -n true 2>/dev/null || sudo -v -p "Password for %p, to install$missing: "; then
        exec sudo "$scripts/apt-install.sh" "$missing" "$services"
    fi
fi
give_up "Installing them takes root or sudo. Have them installed with apt-get, then try again."
