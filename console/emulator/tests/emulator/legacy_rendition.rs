//! Colours and effects on the five legacy personalities, beyond the conformance cases.

use vtring_base::Personality::{At386, Scoansi, Sun, SunProm, Xenix};
use vtring_emulator::Options;

use crate::screen::{PC, SCO, after, assert_looks, assert_text, small};

#[test]
fn blink_and_bright_background_share_a_bit() {
    assert_looks(PC, "~[5;44ma~[m~[=9Gb", "7/4* 7/4*");
    assert_looks(PC, "~[5;44ma~[m~[=9Gb~[=1D", "7/12 7/12");
    assert_looks(PC, "~[5;44ma~[=0E~[=0D", "7/4*");
    assert_looks(PC, "~[5;44ma~[=1D~[=1E~[=2E", "7/4*");
    assert_looks(&[Xenix, At386], "~[=0E~[5ma", "7/0*");
    assert_looks(&[Scoansi], "~[=0E~[5ma~[6mb~[5;25mc", "7/8 7/0 7/0");
    assert_looks(&[At386], "~[6ma~[=0Eb", "7/0 7/0");
    assert_looks(&[Scoansi], "~[5ma~[3;0mb~[3;1mc", "7/0* 7/0* 7/0*");
    assert_looks(&[Scoansi], "~[5ma~[=7L~[3;0m", "7/8");
}

#[test]
fn reverse_loads_a_pair_or_swaps() {
    assert_looks(&[Xenix, At386], "~[31;7ma~[0;7;31mb~[0;1;5;7mc~[27md", "0/7 1/7 8/7* 8/7*");
    assert_looks(&[At386], "~[=14F~[7ma", "8/7");
    assert_looks(&[Scoansi], "~[31;44;7ma~[32mb~[27mc~[0;1;7md~[22me", "4/1 4/2 2/4 12/2 4/2");
    assert_looks(&[Scoansi, At386], "~[7;1;5ma", "8/7*");
    assert_looks(&[Xenix], "~[7;1;5ma~[0;7;1;5mb", "4/5 12/5*");
    assert_looks(&[Xenix], "~[7;31;44ma", "1/4");
    assert_looks(&[Sun], "~[31;44;7ma~[1mb~[22;27mc~[1;2md", "4/1 12/1 1/4 1/4");
    assert_looks(&[SunProm], "~[1ma~[7;0mb~[0;31mc~[7;md", "15/0 0/15 15/0 0/15");
}

#[test]
fn what_sgr_0_keeps() {
    assert_looks(&[Xenix, At386, Sun], "~[1;31;44m~[ma", "7/0");
    assert_looks(&[Scoansi], "~[1;31;44m~[ma~[=65g~[39;49mb", "1/4 1/4 7/0");
    assert_looks(&[Scoansi], "~[31;44m~[50ma~[=65g~[51m~[=65g~[7mb", "7/0 1/4 7/0 0/7");
    assert_looks(&[Scoansi], "~[=5L~[31;44ma~[mb~[=65g~[=4L~[32;0mc", "1/4 7/0 7/0 2/0");
    let mut screen = small(Scoansi, Options { ansi_sgr0: true, ..Options::default() });
    assert_eq!(screen.feed("~[31ma~[mb").looks(2), "1/0 7/0");
    screen.emulator.set_options(Options::default());
    assert_eq!(screen.feed("~[31;0mc").look(1, 3), "1/0");
    assert_looks(&[At386], "~[=2F~[1;41m\x0Ca", "2/0 2/0");
    assert_looks(&[Scoansi], "~[1;41m\x0Ca", "15/1 15/1");
}

#[test]
fn pairs() {
    assert_looks(SCO, "~[7m~[2;14;1ma~[2;99;1mb~[2;4mc", "11/4 11/4 11/4");
    assert_looks(&[At386], "~[2;4;1ma~[0;3;1mb", "15/1 15/0");
    assert_looks(PC, "~[=16Fa~[=3J~[=4K~[1m~[=65gb", "7/0 6/1 15/0");
    assert_looks(&[Xenix], "~[=3J~[31m~[65g", "1/0");
    assert_looks(&[Scoansi], "~[=65;14;1g~[66gc", "11/4 11/4 7/0");
    assert_looks(&[Scoansi], "~[=0E~[91;104ma~[mb", "12/9 7/0");
    assert_looks(&[Xenix, At386], "~[91;104;49;50ma", "7/0");
}

#[test]
fn blank_and_underline() {
    assert_looks(SCO, "~[1;44;8ma", "4/4");
    assert_looks(&[At386], "~[1;44;8ma", "0/0");
    assert_looks(SCO, "~[32;4ma", "2/0");
    assert_looks(&[At386], "~[1;32;4ma~[0;38;32;4mb~[0;44mc~[0;39;44md", "15/1 7/0_ 7/7 7/4");
    assert_looks(&[Sun], "~[4;5ma~[24;8mb", "7/0_ 7/0");
}

#[test]
fn fill_colours() {
    for erase in ["~[K", "~[2J", "~[L", "~[9M", "~[@", "~[99P", "~[X", "~[9S", "~[T"] {
        let input = format!("~[=2G~[31;44m{erase}");
        assert_looks(SCO, &input, "1/4");
        assert_looks(&[At386], &input, "7/2");
        assert_looks(&[Sun], &format!("~[7m{input}"), "1/4");
    }
    assert_looks(&[Sun], "~[q~[31;44m~[K", "4/1");
    for (erase, first, second) in
        [("K", "15/0", "0/15"), ("J", "15/0", "0/15"), ("@", "15/0", "0/15"), ("L", "0/15", "0/15")]
    {
        let screen = after(SunProm, &format!("~[7m~[{erase}"));
        assert_eq!([screen.look(1, 1), screen.look(2, 1)], [first, second], "{erase}");
    }
}

#[test]
fn sun_colours() {
    assert_looks(&[Sun], "~[101ma~[0;38;5;196mb~[48;2;1;2;3mc", "7/9 #ff0000/0 #ff0000/#010203");
    assert_looks(&[Sun], "~[38;5;244;48;5;17;7ma~[K", "#00005f/#808080 #808080/#00005f");
    assert_looks(&[Sun], "~[31;38;5;256ma~[38;2;1;2mb~[38mc", "1/0 1/0 1/0");
    let churn: String = (0..=255).map(|red| format!("~[38;2;{red};0;0m")).collect();
    assert_looks(&[Sun], &format!("~[38;2;1;2;3ma{churn}b"), "#010203/0 #ff0000/0");
}

#[test]
fn sun_polarity() {
    assert_text(&[Sun], "a~[pb", "ab|||", (1, 3));
    assert_text(&[Sun], "~[qa~[qb", "ab|||", (1, 3));
    assert_text(&[Sun], "~[qa~[pb", "b|||", (1, 2));
    assert_looks(&[Sun], "~[q~[7m~[ma~[1;7m~[sb", "0/7 7/0 0/7");
    assert_looks(&[SunProm], "~[7ma~[q~[qb~[mc~[pd", "15/0 15/0 0/15 0/15 0/15");
    assert_looks(&[SunProm], "~[qa~[7m~[sb", "15/0 0/15");
}

#[test]
fn a_monochrome_adapter_ignores_colours_and_underlines() {
    for &personality in PC {
        let mut screen = small(personality, Options::default());
        screen.emulator.set_monochrome(true);
        screen.feed("~[34;41ma~[4mb~[1;5mc~[0;7md~[0;8me");
        assert_eq!(screen.looks(5), "7/0 7/0_ 15/0*_ 0/7 0/0", "{personality}");
    }
}

#[test]
fn literal_manual_changes_only_unixware() {
    let input = "~[=1F~[=12Ga~[=0D~[2;1H\x08";
    let literal = Options { literal_manual: true, ..Options::default() };
    let mut screen = small(At386, literal);
    assert_eq!((screen.feed(input).looks(1), screen.cursor()), ("1/12".into(), (1, 11)));
    assert_eq!(screen.feed("~[=0E").looks(1), "1/4*");
    assert_eq!(screen.feed("~[=1E~[=3A").looks(1), "1/12");
    assert_eq!(screen.emulator.border(), 3);
    let mut screen = small(Scoansi, literal);
    assert_eq!((screen.feed(input).looks(1), screen.cursor()), ("4/1*".into(), (1, 12)));
}
