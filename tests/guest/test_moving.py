"""docs/moving.md on an installed system: an old home directory, a login, and a restart."""

from rig.build import ROOT

SITE = ROOT / "tests/site"
FILES = {
    "usr/lib/keyboard/keys.ledger": "ledger.mapkey",
    "usr/lib/keyboard/strings": "ledger.mapstr",
    "usr/lib/mapchan/de646": "de646.mapchan",
    "u/anna/.profile": "ledger.profile",
}


def test_a_clerk_logs_in_with_an_old_profile(guest):
    guest.sh("mkdir -p /srv/sco/u/anna /srv/sco/usr/lib/keyboard /srv/sco/usr/lib/mapchan")
    for name, sample in FILES.items():
        guest.put(f"/srv/sco/{name}", SITE / sample)
    guest.sh("""
        useradd --uid 201 --home-dir /srv/sco/u/anna --shell /bin/bash anna
        usermod --password "$(getent shadow alice | cut -d : -f 2)" anna
        echo VTRING_ROOT=/srv/sco >>/etc/environment""")
    guest.log_in(2, "anna")
    guest.send_text("cat\n")
    # Keys that arrive while bash still has its line editor's settings are never echoed.
    guest.sh("until pgrep --uid anna --exact cat; do sleep 0.1; done")
    guest.send_keys("semicolon", "f1")
    guest.wait_for_text(2, "öpost\nöpost")
    screen = guest.dump(2)
    assert (screen["rows"], screen["cells"][0][0]["bg"]) == (43, 4)
    assert screen["lines"][0].startswith("anna@guest:"), "the profile printed an error"

    guest.send_keys("ctrl+d")
    guest.send_text("exit\n")
    guest.wait_for_prompt(2, "login:")
    assert guest.dump(2)["rows"] == 25
    assert guest.vtctl("map", "--screen", 2, "mapchan").stdout == "input\noutput\n"
    assert guest.sh("su - alice -c 'command -v vidi'", check=False).stdout == ""


def test_a_restart_keeps_a_map_whose_file_has_gone(guest):
    guest.put("/etc/de646", SITE / "de646.mapchan")
    guest.put("/etc/vtring.toml", "tty = 8\n[screen.7]\nmapchan = '/etc/de646'")
    guest.sh("vtctl reload; rm /etc/de646; systemctl restart vtring")
    guest.write(7, "M}ller")
    assert guest.lines(7)[0] == "Müller"
    assert "old configuration stays" in guest.log()
