"""The Debian package on a clean machine: install, use, upgrade and removal."""

import subprocess

from rig import ROOT, monitor, wait_until

APPLICATION = r"""#!/bin/sh
stty raw -echo
printf 'Orders of %s\r\n' "$(id -un)"
head -c 3 >/tmp/typed
printf '\033[5i'; cat /tmp/report; printf '\033[4iPrinted\r\n'
exec cat
"""
CONFIGURATION = """
[screen.1]
command = "/opt/orders"
user = "alice"
code_page = 850
print_file = "/var/tmp/printed"
"""
REPORT = bytes(range(256)) + b"\033[1mTotal\033[4m\r\n\f"


def test_install_use_upgrade_and_remove(make_guest, build, tmp_path):
    subprocess.run([ROOT / "packaging/make-deb.sh", build.directory, tmp_path], check=True)
    (package,) = tmp_path.iterdir()
    guest = make_guest(stage="clean")
    guest.put("/tmp/vtring.deb", package)
    leftovers = "find /etc /usr /var/lib /run/vtring /dev -iname '*vtring*' -o -name 'vtctl*'"

    guest.sh("apt-get --yes install /tmp/vtring.deb", timeout=300)
    assert guest.kernel_vt() == 1
    assert guest.sh("systemctl is-enabled vtring", check=False).stdout == "disabled\n"
    guest.sh("""
        set -e; cd /usr; ls share/man/man1/vtctl.1.gz share/bash-completion/completions/vtctl
        ls include/vtring/sys/kd.h lib/pkgconfig/vtring-sco.pc
        infocmp vtring-scoansi; ldconfig -p | grep libvtring_shim""")

    guest.put("/opt/orders", APPLICATION, mode=0o755)
    guest.put("/tmp/report", REPORT)
    guest.put("/etc/default/keyboard", 'XKBMODEL="pc105"\nXKBLAYOUT="de"\n')
    guest.put("/etc/vtring.toml", guest.get("/etc/vtring.toml") + CONFIGURATION.encode())
    guest.sh("systemctl enable --now vtring")
    guest.wait_for_text(1, "Orders of alice")
    # On a German keyboard: the key of ä, AltGr and Q, then the dead acute and E.
    guest.send_keys("apostrophe", "altgr+q", "equal", "e")
    guest.wait_for_text(1, "Printed")
    assert guest.get("/tmp/typed") == "ä@é".encode("cp850")
    wait_until(lambda: guest.sh("cat /var/tmp/printed", check=False).output == REPORT, "the report")

    guest.log_in(2)
    daemon, programs = (guest.sh(c).stdout for c in ("pidof vtringd", "pgrep -u alice 'bash|cat'"))
    guest.sh("dpkg --install /tmp/vtring.deb", timeout=300)
    assert guest.sh("pidof vtringd").stdout != daemon
    assert guest.sh("pgrep -u alice 'bash|cat'").stdout == programs
    guest.send_text("expr 40000 % 30001\n")
    guest.wait_for_text(2, "9999")
    monitor.show_test_card(guest)
    monitor.wait_for_test_card(guest)

    guest.sh("dpkg --purge vtring", timeout=300)
    assert guest.kernel_vt() == 1
    guest.send_text("back")
    wait_until(lambda: "login: back" in guest.kernel_text(1), "the kernel's login")
    assert guest.sh("pgrep -a 'vtringd|vtctl'", check=False).stdout == ""
    assert guest.sh(leftovers, check=False).stdout == ""
