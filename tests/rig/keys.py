"""Characters and chords as QEMU names the keys of a US keyboard."""

_PUNCTUATION = {
    "grave_accent": "`~",
    "minus": "-_",
    "equal": "=+",
    "bracket_left": "[{",
    "bracket_right": "]}",
    "backslash": "\\|",
    "semicolon": ";:",
    "apostrophe": "'\"",
    "comma": ",<",
    "dot": ".>",
    "slash": "/?",
}
_KEYS = {
    **_PUNCTUATION,
    **{digit: digit + sign for digit, sign in zip("1234567890", "!@#$%^&*()", strict=True)},
    **{letter: letter + letter.upper() for letter in "abcdefghijklmnopqrstuvwxyz"},
}
CHORD_OF_CHARACTER = {
    **{pair[0]: key for key, pair in _KEYS.items()},
    **{pair[1]: f"shift+{key}" for key, pair in _KEYS.items()},
    **{" ": "spc", "\n": "ret", "\r": "ret", "\t": "tab", "\b": "backspace", "\x1b": "esc"},
}
_ALIASES = {"altgr": "alt_r", "enter": "ret", "space": "spc", "prtsc": "print"}


def codes(chord: str) -> list[str]:
    """`ctrl+alt+f1` as a list of QEMU's key codes."""
    return [_ALIASES.get(name, name) for name in chord.lower().split("+")]
