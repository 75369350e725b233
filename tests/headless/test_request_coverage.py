"""Every request that a manual names has a test of its effect."""

import ast

import pytest

from rig import ROOT

# Modes, mapping, ports and the event queue are left to the adapter's tests.
MANUALS = {
    ("display(7)", "unixware"): """
        GIO_FONT8x8 GIO_FONT8x14 GIO_FONT8x16 PIO_FONT8x8 PIO_FONT8x14 PIO_FONT8x16 KIOCSOUND
        KDMKTONE KDGETLED KDSETLED KDGKBTYPE KDSBORDER KDSETMODE KDGETMODE KDNOAUTOFOCUS KDVDCTYPE
        VT_OPENQRY VT_GETMODE VT_SETMODE VT_GETSTATE VT_SENDSIG VT_RELDISP VT_ACTIVATE KIOCINFO
        GIO_SCRNMAP PIO_SCRNMAP GIO_ATTR GIO_COLOR""",
    ("screen(HW)", "sco"): "GETFKEY SETFKEY",
    ("vt(7I)", "solaris"): """
        VT_ENABLED VT_OPENQRY VT_GETMODE VT_SETMODE VT_RELDISP VT_ACTIVATE VT_WAITACTIVE
        VT_GETSTATE KDGETMODE KDSETMODE""",
    ("wscons(7D)", "solaris"): "SRIOCSREDIR SRIOCISREDIR",
}


def proven():
    """What the `proves` decorators claim. Each checks its own claim when its test runs."""
    claims = set()
    for file in ROOT.glob("tests/*/test_*.py"):
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.Call) and getattr(node.func, "id", None) == "proves":
                dialects, names = (ast.literal_eval(words).split() for words in node.args)
                claims |= {(dialect, name) for dialect in dialects for name in names}
    return claims


@pytest.mark.parametrize(("manual", "dialect"), MANUALS)
def test_every_request_has_a_test_of_its_effect(manual, dialect):
    named = {(dialect, name) for name in MANUALS[manual, dialect].split()}
    assert sorted(named - proven()) == []
