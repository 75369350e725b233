#!/bin/sh
# usage: need-packages.sh PACKAGE...
# Installs the Debian packages that are missing, or names them when not run as root.
set -eu
if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian. Going on as if the equivalents of these were installed: $*" >&2
    exit 0
fi

missing=
for package in "$@"; do
    if ! dpkg-query --show --showformat '${db:Status-Status}\n' "$package" 2>&1 | grep -qx installed; then
        missing="$missing $package"
    fi
done
[ -n "$missing" ] || exit 0

if [ "$(id -u)" != 0 ]; then
    echo "Packages are missing. Install them with: sudo apt-get install$missing" >&2
    exit 1
fi
apt-get update --quiet
# shellcheck disable=SC2086 # a word for each package
DEBIAN_FRONTEND=noninteractive apt-get install --quiet --yes --no-install-recommends $missing
