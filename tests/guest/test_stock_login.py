"""The default login of a stock Debian 13, after the README's install commands."""

from rig import monitor, wait_until
from rig.guest import PASSWORD


def answer(guest, screen, command):
    """What a command typed at the screen's shell writes."""
    guest.sh("rm -f /tmp/answer /tmp/draft")
    guest.type(screen, f"{command} >/tmp/draft; mv /tmp/draft /tmp/answer\r")
    wait_until(
        lambda: not guest.sh("test -e /tmp/answer", check=False).returncode,
        lambda: f"an answer on:\n{guest.text(screen)}",
    )
    return guest.get("/tmp/answer").strip()


def test_the_package_gives_a_clean_login_on_a_uefi_machine(stock_guest):
    guest = stock_guest
    guest.sh("test -d /sys/firmware/efi && grep -q ^13 /etc/debian_version")
    guest.sh("grep -w deep /sys/power/mem_sleep && grep UTF-8 /etc/default/locale")
    assert guest.kernel_vt() == 8
    guest.log_in(1)
    guest.send_text("clear; systemctl status -n0 dbus --no-pager; echo $((6 * 7))ok\n")
    guest.wait_for_text(1, "42ok")
    screen = guest.dump(1)
    assert all(line.isascii() for line in screen["lines"])
    row = screen["lines"].index("42ok")
    assert screen["cells"][row][0] == {"fg": 7, "bg": 0, "blink": False}
    # An application in code page 437, started from that shell.
    guest.send_text("printf '\\332\\304\\277\\311\\315\\273\\n'\n")
    guest.wait_for_text(1, "┌─┐╔═╗")
    assert guest.sh("systemctl --failed --no-legend").stdout == ""
    monitor.show_test_card(guest)
    monitor.wait_for_test_card(guest)


def test_the_locale_follows_the_screen_through_su_and_sudo(stock_guest):
    guest = stock_guest
    guest.put("/etc/sudoers.d/alice", "alice ALL=(ALL) NOPASSWD: ALL\n", mode=0o440)
    guest.sh("chmod 777 /tmp; usermod --shell /usr/bin/fish bob")
    guest.set(1, code_page=850)
    guest.log_in(1)
    assert answer(guest, 1, "locale charmap") == b"CP850"
    assert answer(guest, 1, "echo äÉ | sed 's/.*/\\U&/'") == "ÄÉ".encode("cp850")
    assert answer(guest, 1, "python3 -c 'print(chr(0xE9))'") == "é".encode("cp850")
    for shell in ("sudo -i", "sudo su -", "sudo su", "sudo su - bob"):
        guest.type(1, f"{shell}\r")
        wait_until(lambda: guest.text(1).rstrip().endswith(("#", ">")), lambda: guest.text(1))
        assert answer(guest, 1, "locale charmap") == b"CP850", shell
        guest.type(1, "exit\r")
        guest.wait_for_prompt(1, "$")
    guest.type(1, "su -\r")
    guest.wait_for_prompt(1, "Password:")
    guest.type(1, f"{PASSWORD}\r")
    guest.wait_for_prompt(1, "#")
    assert answer(guest, 1, "locale charmap") == b"CP850"
    assert answer(guest, 1, "vtctl run --personality linux -- locale charmap") == b"UTF-8"
    # Away from the screens, a login keeps the machine's locale.
    assert guest.sh("su - alice -c 'locale charmap'").stdout == "UTF-8\n"


def test_commands_and_logins_get_a_locale_for_any_screen(stock_guest):
    guest = stock_guest
    guest.sh("update-locale LANG=C LC_TIME=C.UTF-8; usermod --shell /usr/bin/zsh bob")
    guest.put("/home/bob/.zshrc", "PS1='bob@guest:'\n")
    report = 'command = "locale charmap; exec cat"\nuser = "alice"'
    guest.configure(f"""
        [screen.1]\n{report}\ncode_page = 866
        [screen.2]\n{report}\ncode_page = "utf-8"
        [screen.3]\npersonality = "linux"
        [screen.4]\ncode_page = "latin-1"
        """)
    guest.wait_for_text(1, "CP866")
    guest.wait_for_text(2, "UTF-8")
    guest.log_in(3)
    assert answer(guest, 3, "locale charmap") == b"UTF-8"
    guest.log_in(4, "bob")
    assert answer(guest, 4, "locale charmap") == b"ISO-8859-1"


def test_a_restart_keeps_the_login_and_its_first_process(stock_guest):
    guest = stock_guest
    guest.log_in(1)
    guest.type(1, "x=41\r")
    first = guest.status()["screens"][0]["pid"]
    guest.sh("systemctl restart vtring")
    assert guest.status()["screens"][0]["pid"] == first
    assert answer(guest, 1, "echo $((x + 1))") == b"42"
