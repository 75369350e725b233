"""The RPM, as far as `rpm` on Debian can tell."""

import subprocess

from rig import ROOT


def test_the_rpm_installs_what_make_install_does(build, tmp_path):
    subprocess.run([ROOT / "packaging/make-rpm.sh", build.directory, tmp_path / "out"], check=True)
    (package,) = (tmp_path / "out").iterdir()

    def query(*options):
        command = ["rpm", "--dbpath", tmp_path / "db", "--query", "--package", package, *options]
        return subprocess.check_output(command, text=True)

    staged = tmp_path / "staged"
    build.install(staged)
    installed = {f"/{path.relative_to(staged)}" for path in staged.rglob("*") if not path.is_dir()}
    packaged = {path.removesuffix(".gz") for path in query("--list").splitlines()}
    elsewhere = {"/etc/vtring.toml", "/usr/share/zsh/vendor-completions/_vtctl"}
    elsewhere |= {f"/usr/lib/vidi/font8x{height}" for height in (8, 14, 16)}
    assert installed - packaged == elsewhere
    assert {"/usr/share/vtring/vtring.cil", "/usr/share/vtring/vtring.toml"} <= packaged
    assert not {"/usr/bin", "/usr/lib/locale", "/etc/pam.d"} & packaged
    assert "/etc/pam.d/vtring\n" in query("--configfiles")
    assert set(query("--queryformat", "[%{FILEUSERNAME}\n]").split()) == {"root"}
    assert {"systemd >= 248", "libc.so.6()(64bit)"} <= set(query("--requires").splitlines())
    assert "kernel-modules-extra" in query("--recommends")
    for tag in ("POSTIN", "PREUN", "POSTUN"):
        script = query("--queryformat", f"%{{{tag}}}")
        assert "systemctl" in script
        subprocess.run(["shellcheck", "--shell=sh", "-"], input=script, text=True, check=True)


def test_the_units_that_make_and_use_the_ptys_run_in_the_selinux_module_s_domain():
    assert "(type vtring_t)" in (ROOT / "packaging/vtring.cil").read_text()
    for unit in ("vtring.service", "vtring-getty@.service"):
        text = (ROOT / "systemd" / unit).read_text()
        assert "\nSELinuxContext=-system_u:system_r:vtring_t:" in text
