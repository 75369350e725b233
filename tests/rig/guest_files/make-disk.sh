#!/bin/sh
# usage: fakeroot make-disk.sh ROOT.tar DIRECTORY
# Sets the system up for the tests, and leaves disk, kernel and initrd in DIRECTORY.
set -eu
here=$(dirname "$0")
root=$2/root
units=$root/etc/systemd/system
mkdir "$root"
tar -xf "$1" -C "$root"

echo guest >"$root/etc/hostname"
echo '127.0.0.1 localhost guest' >"$root/etc/hosts"
echo '/dev/vda / ext4 defaults,noatime 0 0' >"$root/etc/fstab"
: >"$root/etc/motd"
rm -f "$root"/etc/apt/sources.list "$root"/etc/apt/sources.list.d/* "$root"/etc/update-motd.d/*

# kmscon's package takes over the kernel's VTs, and timers would fire in the middle of tests.
rm -f "$units"/getty.target.wants/kmsconvt@* "$units"/autovt@.service "$units"/timers.target.wants/*
for unit in serial-getty@ttyS0.service systemd-tmpfiles-clean.timer; do
    ln -s /dev/null "$units/$unit"
done

install -m 644 "$here/agent.py" "$root/usr/local/lib/rig-agent.py"
cat >"$units/rig-agent.service" <<'UNIT'
[Unit]
After=multi-user.target dev-virtio\x2dports-rig.device
Wants=dev-virtio\x2dports-rig.device

[Service]
ExecStart=/usr/bin/python3 /usr/local/lib/rig-agent.py
IgnoreSIGPIPE=no
UNIT
ln -s ../rig-agent.service "$units/multi-user.target.wants/"

cp "$root/boot/kernel" "$root/boot/initrd" "$2"
PATH=$PATH:/usr/sbin mke2fs -q -t ext4 -O ^has_journal -E lazy_itable_init=0 -d "$root" "$2/disk" 2G
rm -rf "$root"
