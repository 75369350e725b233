"""Keys, layouts and Debian's keyboard tools, with the kernel's own console as the oracle."""

from rig import wait_until

SCREEN = 7
KERNEL_VT = 9
LINUX_F5, SCO_F5 = b"\x1b[[E", b"\x1b[Q"
KERNEL_STATE = f"""exec </dev/tty{KERNEL_VT}
    dumpkeys -f; kbd_mode; setleds; setmetamode; cat /sys/class/tty/tty0/active; ls /sys/class/vc"""

CHARACTER_KEYS = [
    *"1234567890qwertyuiopasdfghjklzxcvbnm",
    *["minus", "equal", "bracket_left", "bracket_right", "semicolon", "apostrophe", "grave_accent"],
    *["backslash", "comma", "dot", "slash", "less", "spc", "tab", "backspace", "ret", "esc"],
]
KEYPAD = [f"kp_{key}" for key in [*range(10), "decimal", "add", "subtract", "divide", "enter"]]
OTHER_KEYS = [
    *(f"f{number}" for number in range(1, 13) if number != 5),
    *["home", "end", "insert", "delete", "up", "down", "left", "right"],
]
TYPING = [
    *(held + key for held in ("", "shift+", "alt_r+", "ctrl+", "alt+") for key in CHARACTER_KEYS),
    *(held + key for held in ("", "shift+", "ctrl+") for key in OTHER_KEYS),
    *["pgup", "pgdn", "pause", *KEYPAD, "num_lock", *KEYPAD, "num_lock", "alt+kp_2+kp_3+kp_4"],
    *["caps_lock", "a", "shift+a", "semicolon", "1", "caps_lock"],
    *["equal", "e", "shift+equal", "shift+a", "grave_accent", "spc", "ctrl+dot", "s", "s"],
]
RAW_KEYS = [
    *CHARACTER_KEYS,
    *KEYPAD,
    *OTHER_KEYS,
    *["shift", "shift_r", "ctrl", "ctrl_r", "alt", "alt_r", "meta_l", "meta_r", "compose"],
    *["caps_lock", "num_lock", "pgup", "pgdn", "pause", "kp_multiply"],
    *["ro", "yen", "henkan", "muhenkan", "volumeup", "audioplay", "ac_back"],
]


def reader(script):
    return f"{script}; stty raw -echo; exec cat >/tmp/typed"


def type_to_reader(guest, chords, f5):
    """F5 follows every few keys and is waited for, since evdev queues only ten or so."""
    wait_until(lambda: guest.sh("test -e /tmp/typed", check=False).returncode == 0, "the reader")
    for sent, first in enumerate(range(0, len(chords), 3), 1):
        guest.send_keys(*chords[first : first + 3], "f5")
        wait_until(lambda n=sent: guest.get("/tmp/typed").count(f5) == n, f"F5 after key {first}")
    return guest.sh("cat /tmp/typed; rm /tmp/typed").output.replace(f5, b"")


def typed_on_ring(guest, personality, script, chords, f5=LINUX_F5, screen=SCREEN):
    guest.set(screen, personality=personality)
    guest.switch(screen)
    guest.start(screen, "sh", "-ec", reader(script))
    return type_to_reader(guest, chords, f5)


def typed_on_kernel(guest, script, chords, f5=LINUX_F5, vt=KERNEL_VT):
    guest.sh(f"chvt {vt}")
    guest.spawn("sh", "-ec", f"exec </dev/tty{vt}; {reader(script)}")
    return type_to_reader(guest, chords, f5)


def on_kernel(guest, script):
    return guest.sh(f"exec </dev/tty{KERNEL_VT}; {script}").stdout


def test_the_built_in_keymap_is_the_kernels_but_for_back_tab(guest):
    guest.set(SCREEN, personality="linux")
    ours = guest.capture(SCREEN, "dumpkeys", "-f", "-n").stdout.splitlines()
    kernels = on_kernel(guest, "dumpkeys -f -n").splitlines()
    assert len(ours) == len(kernels) > 200
    [difference] = set(ours) - set(kernels)
    assert difference.split()[:5] == ["keycode", "15", "=", "0x0009", "0x0809"]


def test_loadkeys_acts_as_on_the_kernel_and_spares_other_personalities_keys(guest):
    before = guest.sh(KERNEL_STATE).stdout
    guest.start(SCREEN, "loadkeys", "de-latin1").wait(timeout=240)
    chords = ["y", "apostrophe", "alt_r+q", "equal", "e"]
    chords += ["f1", "shift+f1", "home", "backspace", "delete"]
    on_sco = typed_on_ring(guest, "scoansi", "true", chords, SCO_F5, screen=SCREEN + 1)
    assert on_sco == b"z\x84@\x82\x1b[M\x1b[Y\x1b[H\x08\x7f"
    ours = typed_on_ring(guest, "linux", "true", TYPING)
    assert guest.sh(KERNEL_STATE).stdout == before
    assert ours == typed_on_kernel(guest, "loadkeys de-latin1", TYPING)


def test_scan_codes_and_key_codes_are_the_kernels(guest):
    modes, f5 = ["kbd_mode -f -s", "kbd_mode -f -k"], b"\x3f\xbf"
    ours = [typed_on_ring(guest, "linux", m, RAW_KEYS, f5, n) for n, m in enumerate(modes, SCREEN)]
    assert ours == [
        typed_on_kernel(guest, mode, RAW_KEYS, f5, vt) for vt, mode in enumerate(modes, KERNEL_VT)
    ]


def test_the_hosts_xkb_layout_types_german_in_code_page_850(guest):
    guest.put("/etc/default/keyboard", 'XKBMODEL="pc105"\nXKBLAYOUT="de"\n')
    guest.configure("")
    guest.set(SCREEN, code_page=850)
    chords = ["apostrophe", "alt_r+q", "equal", "e", "shift+3"]
    assert typed_on_ring(guest, "scoansi", "true", chords, SCO_F5) == b"\x84@\x82\xf5"


def test_a_missing_library_is_named_and_leaves_a_us_keyboard(guest):
    guest.sh("rm /usr/lib/*/libxkbcommon.so*; echo XKBLAYOUT=de >/etc/default/keyboard")
    guest.configure("")
    assert typed_on_ring(guest, "scoansi", "true", ["y"], SCO_F5) == b"y"
    wait_until(lambda: "install the package libxkbcommon0" in guest.log(), guest.log)


def test_mode_tools_act_on_our_screen_alone(guest):
    before = guest.sh(KERNEL_STATE).stdout
    script = """kbd_mode -f -a; setleds +caps +num; setmetamode bit; setkeycodes 10 48
        (kbd_mode; setleds; setmetamode; getkeycodes) >/tmp/report"""
    typed = typed_on_ring(guest, "linux", script, ["a", "kp_1", "alt+x", "q"])
    assert typed == b"A1\xf8B"
    report = guest.get("/tmp/report").decode()
    assert "xlate" in report.lower()
    assert "Current flags:          NumLock on    CapsLock on" in report
    assert "Meta key sets high order bit" in report
    assert guest.sh(KERNEL_STATE).stdout == before


def test_kbdrate_sets_our_repeat(guest):
    guest.switch(SCREEN)
    said = guest.capture(SCREEN, "kbdrate", "-d", "1000", "-r", "2").stdout
    assert "2.0 cps (delay = 1000 ms)" in said
    assert "250 ms" in on_kernel(guest, "kbdrate -p")
    stamp = "dd bs=1 count=1 status=none >/dev/null; date +%s%3N"
    script = f"stty raw -echo; echo ready; for key in 1 2 3 4; do {stamp}; done >/tmp/times"
    job = guest.start(SCREEN, "sh", "-c", script)
    guest.wait_for_text(SCREEN, "ready")
    start = int(guest.sh("date +%s%3N").stdout)
    guest.key_down("a")
    job.wait()
    guest.key_up("a")
    assert int(guest.get("/tmp/times").split()[-1]) - start >= 2000


def test_showkey_shows_our_keys(guest):
    guest.switch(SCREEN)
    guest.start(SCREEN, "showkey", "--keycodes")
    guest.wait_for_text(SCREEN, "press any key")
    guest.send_keys("a", "up")
    guest.wait_for_text(SCREEN, "keycode 103 release")
    assert "keycode  30 press" in guest.text(SCREEN)


def test_switching_tools_act_on_the_ring_alone(guest):
    before = guest.sh(KERNEL_STATE).stdout
    guest.write(10, "left behind")
    script = "chvt 10; fgconsole; chvt 3; fgconsole; deallocvt 10"
    assert guest.capture(SCREEN, "sh", "-ec", script).stdout.split() == ["10", "3"]
    assert guest.active() == 3
    assert guest.text(10).strip() == ""
    assert guest.sh(KERNEL_STATE).stdout == before
