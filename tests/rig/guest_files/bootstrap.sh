#!/bin/sh
# usage: bootstrap.sh OUTPUT.tar PACKAGE...
# Installs Debian into a tar file. On Debian the guest is the host's release, from the host's
# mirror, so that what the host builds runs in it.
# shellcheck disable=SC2016 # the hooks' $1 is mmdebstrap's to fill in
set -eu
output=$1
shift

# shellcheck source=/dev/null
. /etc/os-release
suite=stable
sources=
if [ "$ID" = debian ]; then
    suite=$VERSION_CODENAME
    for file in /etc/apt/sources.list /etc/apt/sources.list.d/debian.sources; do
        if grep -qs '^[^#]' "$file"; then sources=$file; fi
    done
fi

INITRD=No mmdebstrap --variant=apt --architectures=amd64 --include="$*" \
    --dpkgopt=force-unsafe-io \
    --dpkgopt='path-exclude=/usr/share/doc/*' \
    --dpkgopt='path-exclude=/usr/share/locale/*' \
    --dpkgopt='path-exclude=/usr/lib/*/dri/*' \
    --dpkgopt='path-exclude=/usr/lib/*/libLLVM*' \
    --dpkgopt='path-exclude=*/kernel/drivers/net/*' \
    --dpkgopt='path-exclude=*/kernel/drivers/media/*' \
    --dpkgopt='path-exclude=*/kernel/drivers/scsi/*' \
    --dpkgopt='path-exclude=*/kernel/drivers/gpu/drm/amd/*' \
    --dpkgopt='path-exclude=*/kernel/sound/*' \
    --customize-hook='chroot "$1" sh -ec "
        rm -f /etc/dpkg/dpkg.cfg.d/99mmdebstrap
        cp /boot/vmlinuz-* /boot/kernel
        mktirfs -o /boot/initrd -m no -M no \
            --include-modules=virtio_pci,virtio_blk,crc32c_generic,ext4 \$(ls /lib/modules)
        for user in alice bob; do useradd --create-home --shell /bin/bash \$user; done
        usermod --append --groups sudo alice
        for user in root alice bob; do
            usermod --password \$(perl -e \"print crypt(q(secret), q(ab))\") \$user
        done"' \
    "$suite" "$output" ${sources:+"$sources"}
