"""`vtctl doctor` finds what would stop the daemon, and names the cure."""

import json


def faults(guest, *options, user=None):
    result = guest.vtctl("doctor", "--json", *options, check=False, user=user)
    report = json.loads(result.stdout)
    found = {f["subject"]: f["detail"] for f in report["findings"] if f["required"] and not f["ok"]}
    assert report["ok"] == (result.returncode == 0) == (not found)
    return found


def test_each_fault_is_found_with_its_cure(make_guest):
    guest = make_guest(kms=False, stage="installed")
    assert "modprobe" in faults(guest)["display"]
    assert "FAULT  display" in guest.vtctl("doctor", check=False).stdout
    guest.sh("modprobe bochs; udevadm settle")
    assert faults(guest) == {}
    assert "sudo" in faults(guest, user="alice")["privileges"]

    misspelt = guest.put("/tmp/misspelt.toml", "tty = 8\nprots = 1")
    unreadable = faults(guest, "--config", misspelt)
    assert unreadable.keys() == {"configuration"}
    assert 'line 2: unknown key "prots"' in unreadable["configuration"]

    ports = guest.put("/tmp/ports.toml", 'tty = 8\nports = "hardware"')
    assert faults(guest, "--config", ports) == {}
    guest.sh("echo integrity >/sys/kernel/security/lockdown")
    locked_down = faults(guest, "--config", ports)
    assert locked_down.keys() == {"lockdown", "ports"}
    assert 'ports = "emulated"' in locked_down["lockdown"]
    assert faults(guest) == {}

    guest.sh("rmmod cuse; rm -f /dev/cuse")
    assert "modprobe cuse" in faults(guest)["cuse"]
    assert guest.kernel_vt() == 1
