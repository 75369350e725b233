"""Today's programs show the same text on the default scoansi login as on a `linux` screen.

The pictures of both are left in target/pictures, to be looked at.
"""

import re

from rig import wait_until
from rig.build import TARGET

SCOANSI, LINUX = SCREENS = 1, 2
PICTURES = TARGET / "pictures"
SETUP = r"""
    mkdir -p /tmp/site/work/accounts; cd /tmp/site/work; seq -f 'Invoice %g' 60 >orders.txt
    touch -d 2001-02-03 accounts orders.txt . ..  # mc shows the parent's time too.
    logger --tag ledger --priority err 'the books do not balance'
    logger --tag ledger --priority warning 'a report is late'
    printf '[Layout]\nmessage_visible=false\n' >/etc/mc/mc.ini  # Its hints are chosen by chance.
    usermod --append --groups systemd-journal alice
"""
# The command, text that it draws last, and the keys that end it.
PROGRAMS = {
    "bash": ("ls --color --classify; grep --color 42 orders.txt", "Invoice 42", ""),
    "mc": ("mc -u . .", "10Quit", "\x1b0"),
    "systemctl": ("systemctl status -n0 --no-pager dbus", "dbus-daemon", ""),
    "journalctl": ("journalctl --no-pager -t ledger", "a report is late", ""),
    "apt": ("apt list --installed 'libpam*'", "libpam0g", ""),
    "man": ("man true", "Manual page true(1)", "q"),
    "less": ("less +G orders.txt", "(END)", "q"),
    "htop": ("htop -d 100 -p 1", "F10Quit", "q"),
    "nano": ("nano --view orders.txt", "Go To Line", "\x18"),
    "vim": ("vim -n +'set nu' +30 orders.txt", "Invoice 30", ":q\r"),
    "tmux": ("tmux -L $$ new 'seq 22; sleep 2; tmux renamew late; read x'", "0:late", "\r"),
    "fish": ("fish", "work>", "exit\r"),
    "whiptail": ("whiptail --title Ledger --yesno 'Close the year?' 9 40", "<No>", "\r"),
}
# Outside UTF-8, systemd draws these in ASCII, and htop its sort mark.
IN_ASCII = {"●": "*", "└─": "`-", "--…": "...", "▽": "-"}
# The lines whose figures change from one moment to the next.
MEASUREMENTS = {
    "systemctl": "Active:|Memory:|CPU:",
    "htop": r"\d\[|Mem\[|/sbin/init",
    "mc": r"\(\d+%\)",
    "tmux": r"\d\d:\d\d",
}


def comparable(name, text):
    if name in ("systemctl", "htop"):
        for symbol, plain in IN_ASCII.items():
            text = text.replace(symbol, plain)
    if name == "systemctl":
        # SCO's console wraps as soon as column 80 is filled, so a blank line follows a full one.
        text = text.replace("...\n\n", "...\n").rstrip()

    def steady(line):
        changes = name in MEASUREMENTS and re.search(MEASUREMENTS[name], line)
        return re.sub(r"[\d.|\s]+|ago|min|ms|s\b", "", line) if changes else line

    return [steady(line) for line in text.splitlines()]


def test_programs(stock_guest):
    guest = stock_guest
    guest.sh(SETUP)
    guest.set(LINUX, personality="linux")
    guest.sh(f"systemctl restart vtring-getty@{LINUX}")
    for screen in SCREENS:
        guest.log_in(screen)
        guest.type(screen, "cd /tmp/site/work\r")
    PICTURES.mkdir(exist_ok=True)

    for name, (command, last, keys) in PROGRAMS.items():
        for screen in SCREENS:
            guest.type(screen, f"clear; {command}; echo {name} ended with $?\r")
            guest.wait_for_text(screen, last)

        def shown(name=name):
            return [comparable(name, guest.text(screen)) for screen in SCREENS]

        def agree():
            scoansi, linux = shown()
            return scoansi == linux

        wait_until(agree, lambda name=name: f"{name} to look the same on both: {shown()}")
        for screen in SCREENS:
            guest.screenshot(screen).save(PICTURES / f"{name}-{screen}.png")
            if keys:
                guest.type(screen, keys)
        for screen in SCREENS:
            guest.wait_for_text(screen, f"{name} ended with 0")
