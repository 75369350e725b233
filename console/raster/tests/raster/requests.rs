use vtring_abi::{Errno, FontRequest, Glyphs, Reply, UnicodePair};
use vtring_base::CodePage;
use vtring_raster::{Font, Fonts};

use crate::support::glyph;

fn ask(fonts: &mut Fonts, request: FontRequest) -> Result<Reply, Errno> {
    fonts.request(&request, 16, CodePage::Cp437)
}

/// Every row of a glyph is its position.
fn set_sized(height: u8) -> (FontRequest, Vec<u8>) {
    let bitmap: Vec<_> = (0..=255).flat_map(|position| vec![position; height.into()]).collect();
    (FontRequest::SetSized { height, bitmap: Some(bitmap.clone()) }, bitmap)
}

/// 32x2; both rows of a glyph are its position.
fn wide(count: u16) -> Glyphs {
    let bitmap = (0..u32::from(count)).flat_map(|at| at.to_be_bytes().repeat(2)).collect();
    Glyphs { width: 32, height: 2, count, bitmap }
}

fn set(glyphs: Glyphs) -> FontRequest {
    FontRequest::Set { glyphs, clear_unicode_map: false }
}

fn pairs(pairs: &[(char, u16)]) -> Vec<UnicodePair> {
    pairs.iter().map(|&(code, position)| UnicodePair { unicode: code as u16, position }).collect()
}

#[test]
fn a_sized_font_shows_in_its_own_modes_and_reads_back() {
    for height in [8, 14, 16] {
        let mut fonts = Fonts::default();
        let (request, bitmap) = set_sized(height);
        assert_eq!(ask(&mut fonts, request), Ok(Reply::Done));
        assert_eq!(ask(&mut fonts, FontRequest::GetSized { height }), Ok(Reply::Bytes(bitmap)));
        for mode in [8, 14, 16] {
            assert_eq!(glyph(&fonts.current(mode), '╔') == vec![0xC9; mode.into()], mode == height);
        }
        ask(&mut fonts, FontRequest::SetSized { height, bitmap: None }).unwrap();
        assert_eq!(fonts, Fonts::default());
    }
}

#[test]
fn sized_fonts_are_in_the_order_of_the_screens_code_page() {
    let mut fonts = Fonts::default();
    let be = glyph(&fonts.current(16), 'Б');
    let reply = fonts.request(&FontRequest::GetSized { height: 16 }, 16, CodePage::Cp866);
    let Ok(Reply::Bytes(bitmap)) = reply else { panic!("{reply:?}") };
    assert!(bitmap[0x81 * 16..][..16].iter().map(|&row| u32::from(row)).eq(be));

    fonts.request(&set_sized(16).0, 16, CodePage::Cp866).unwrap();
    assert_eq!(glyph(&fonts.current(16), 'Б'), [0x81; 16]);
}

#[test]
fn each_dialect_sees_the_font_that_another_loaded() {
    let mut fonts = Fonts::default();
    let (request, bitmap) = set_sized(16);
    let glyphs = Glyphs { width: 8, height: 16, count: 256, bitmap: bitmap.clone() };
    ask(&mut fonts, set(wide(256))).unwrap();
    ask(&mut fonts, request).unwrap();
    assert_eq!(ask(&mut fonts, FontRequest::Get), Ok(Reply::Font(glyphs.clone())));

    ask(&mut fonts, FontRequest::Reset).unwrap();
    ask(&mut fonts, set(glyphs)).unwrap();
    assert_eq!(ask(&mut fonts, FontRequest::GetSized { height: 16 }), Ok(Reply::Bytes(bitmap)));
}

#[test]
fn a_linux_font_of_512_glyphs_follows_the_unicode_map() {
    let mut fonts = Fonts::default();
    assert_eq!(ask(&mut fonts, FontRequest::GetHighFontMask), Ok(Reply::Number(0)));
    ask(&mut fonts, set(wide(512))).unwrap();
    assert_eq!(ask(&mut fonts, FontRequest::Get), Ok(Reply::Font(wide(512))));
    assert_eq!(ask(&mut fonts, FontRequest::GetHighFontMask), Ok(Reply::Number(0x100)));
    assert_eq!(glyph(&fonts.current(16), 'é'), [0x82; 2], "the old map still holds");

    ask(&mut fonts, FontRequest::ClearUnicodeMap).unwrap();
    ask(&mut fonts, FontRequest::AddToUnicodeMap(pairs(&[('é', 1), ('A', 300)]))).unwrap();
    ask(&mut fonts, FontRequest::AddToUnicodeMap(pairs(&[('é', 511)]))).unwrap();
    let expected = Reply::UnicodeMap(pairs(&[('A', 300), ('é', 511)]));
    assert_eq!(ask(&mut fonts, FontRequest::GetUnicodeMap), Ok(expected));
    let shown = ['A', 'é', 'B'].map(|character| glyph(&fonts.current(16), character)[0]);
    assert_eq!(shown, [300, 511, 0x42]);
}

#[test]
fn the_old_calls_invalidate_the_map_and_reset_restores_it() {
    let mut fonts = Fonts::default();
    let default_map = ask(&mut fonts, FontRequest::GetUnicodeMap);
    ask(&mut fonts, FontRequest::Set { glyphs: wide(256), clear_unicode_map: true }).unwrap();
    assert_eq!(ask(&mut fonts, FontRequest::GetUnicodeMap), Ok(Reply::UnicodeMap(vec![])));
    assert_eq!(glyph(&fonts.current(16), '─'), [0xC4; 2]);
    ask(&mut fonts, FontRequest::Reset).unwrap();
    assert_eq!(ask(&mut fonts, FontRequest::GetUnicodeMap), default_map);
}

#[test]
fn a_map_on_the_built_in_font_stays_on_its_screen() {
    let (mut fonts, other) = (Fonts::default(), Fonts::default());
    ask(&mut fonts, FontRequest::AddToUnicodeMap(pairs(&[('A', 0x42)]))).unwrap();
    assert_eq!(glyph(&fonts.current(16), 'A'), glyph(&other.current(16), 'B'));
    assert_ne!(glyph(&other.current(16), 'A'), glyph(&other.current(16), 'B'));
}

#[test]
fn built_in_fonts_are_chosen_by_name() {
    let mut fonts = Fonts::default();
    for (name, height) in [(Some("VGA8x8"), 8), (Some("VGA8x14"), 14), (None, 16)] {
        ask(&mut fonts, FontRequest::SetBuiltIn { name: name.map(String::from) }).unwrap();
        assert_eq!(fonts.current(16), Fonts::default().current(height));
    }
}

#[test]
fn a_refused_request_changes_nothing() {
    for (request, errno) in [
        (set(wide(255)), Errno::EINVAL),
        (set(wide(768)), Errno::EINVAL),
        (set(Glyphs { width: 0, ..wide(256) }), Errno::EINVAL),
        (FontRequest::GetSized { height: 9 }, Errno::EINVAL),
        (FontRequest::SetSized { height: 14, bitmap: Some(vec![0; 3072]) }, Errno::EINVAL),
        (FontRequest::SetBuiltIn { name: Some("SUN12x22".into()) }, Errno::ENOENT),
    ] {
        let mut fonts = Fonts::default();
        assert_eq!(ask(&mut fonts, request), Err(errno));
        assert_eq!(fonts, Fonts::default());
    }
}

#[test]
fn saved_fonts_come_back_and_broken_ones_do_not() {
    let mut fonts = Fonts::default();
    assert!(rmp_serde::to_vec_named(&fonts).unwrap().len() < 32, "built-in fonts are not saved");
    ask(&mut fonts, set_sized(8).0).unwrap();
    ask(&mut fonts, set(wide(512))).unwrap();
    let saved = rmp_serde::to_vec_named(&fonts).unwrap();
    assert_eq!(rmp_serde::from_slice::<Fonts>(&saved).unwrap(), fonts);

    let mut saved = rmp_serde::to_vec_named(&fonts.current(16)).unwrap();
    let width = saved.windows(6).position(|field| field == b"width\x20").unwrap() + 5;
    saved[width] = 33;
    assert!(rmp_serde::from_slice::<Font>(&saved).is_err());
}
