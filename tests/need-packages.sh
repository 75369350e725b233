#!/bin/sh
# usage: need-packages.sh PACKAGE...
# Installs the Debian packages that are missing, or names them when not run as root.
set -eu
if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian. Going on as if the equivalents of these were installed: $*" >&2
    exit 0
fi

find_missing() {
    missing=
    for package in "$@"; do
        if ! dpkg-query --show --showformat '${db:Status-Status}\n' "$package" 2>&1 | grep -qx installed; then
            missing="$missing $package"
        fi
    done
}

find_missing "$@"
[ -n "$missing" ] || exit 0

if [ "$(id -u)" != 0 ]; then
    echo "Packages are missing. Install them with: sudo apt-get install$missing" >&2
    exit 1
fi
apt-get update --quiet
# Installing one can remove another: qemu-system-x86 removes a backported qemu-utils.
for _ in first second; do
    # shellcheck disable=SC2086 # a word for each package
    DEBIAN_FRONTEND=noninteractive apt-get install --quiet --yes --no-install-recommends $missing
    find_missing "$@"
    [ -n "$missing" ] || exit 0
done
echo "These packages conflict with others that are needed:$missing" >&2
exit 1
