use std::{io::Write, sync::Arc};

use flate2::{Compression, write::GzEncoder};
use vtring_base::{CodePage, Symbol};
use vtring_raster::{Font, FontError, Fonts, Layout};

use crate::support::{glyph, glyph_in};

/// 8x2; a glyph's rows are its position's high and low byte.
fn psf1(mode: u8, table: &[u16]) -> Vec<u8> {
    let count: u16 = if mode & 1 == 0 { 256 } else { 512 };
    let glyphs = (0..count).flat_map(u16::to_be_bytes);
    let table = table.iter().flat_map(|code| code.to_le_bytes());
    [0x36, 0x04, mode, 2].into_iter().chain(glyphs).chain(table).collect()
}

fn psf2(count: u32, glyph_bytes: u32, (width, height): (u32, u32), body: &[u8]) -> Vec<u8> {
    let header = [0x864A_B572, 0, 32, 1, count, glyph_bytes, height, width];
    [header.map(u32::to_le_bytes).as_flattened(), body].concat()
}

/// Two glyphs of 12x1: é and €, then 😀 and the sequence e, acute.
fn wide_font() -> Vec<u8> {
    let glyphs = [0xAB, 0xCF, 0x12, 0x30];
    let table =
        ["é€".as_bytes(), b"\xFF", "😀".as_bytes(), b"\xFE", "e\u{301}".as_bytes(), b"\xFF"];
    psf2(2, 2, (12, 1), &[&glyphs[..], &table.concat()].concat())
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn version_1_places_characters_by_its_table() {
    let mut table = vec![0xFFFF; 300];
    table.extend([0x41, 0x2500, 0xFFFE, 0x42, 0x301, 0xFFFF]);
    table.extend([0xFFFF; 211]);
    let font = Arc::new(Font::from_psf(&psf1(3, &table)).unwrap());
    assert_eq!((font.width(), font.height(), font.glyph_count()), (8, 2, 512));
    assert_eq!([glyph(&font, 'A'), glyph(&font, '─')], [[1, 44]; 2]);
    assert_eq!(glyph(&font, 'B'), [0, 0x42], "a sequence maps nothing");
    assert_eq!(glyph(&font, '\u{F1FF}'), [1, 0xFF]);
    assert_eq!(glyph_in(&font, Symbol::Glyph(0x41), Layout::Native), [0, 0x41]);
}

#[test]
fn version_2_is_read_plain_or_gzipped() {
    let font = Arc::new(Font::from_psf(&wide_font()).unwrap());
    assert_eq!((font.width(), font.height(), font.glyph_count()), (12, 1, 256));
    assert_eq!(
        ['é', '€', '😀'].map(|character| glyph(&font, character)),
        [[0xABC], [0xABC], [0x123]]
    );
    assert_eq!(Font::from_psf(&gzip(&wide_font())).as_ref(), Ok(&*font));
}

#[test]
fn a_font_without_a_table_is_in_the_screens_code_page() {
    let mut fonts = Fonts::default();
    fonts.load(Font::from_psf(&psf1(0, &[])).unwrap(), CodePage::Cp866);
    assert_eq!(glyph(&fonts.current(16), 'Б'), [0, 0x81]);
}

#[test]
fn box_lines_that_a_font_lacks_are_borrowed_at_its_size() {
    let body = [&[0; 48][..], b"x\xFF"].concat();
    let font = Arc::new(Font::from_psf(&psf2(1, 48, (12, 24), &body)).unwrap());
    assert!(glyph(&font, '─').contains(&0xFFF));
    assert!(glyph(&font, '║').iter().all(|&row| row != 0));
}

#[test]
fn a_bad_file_is_refused_with_its_cause() {
    let wrong_size = FontError::Damaged("its bytes per glyph do not fit its width and height");
    for (file, expected) in [
        (vec![], FontError::NotPsf),
        (b"STARTFONT 2.1\n".to_vec(), FontError::NotPsf),
        (gzip(b"STARTFONT 2.1\n"), FontError::NotPsf),
        (psf1(0, &[])[..3].to_vec(), FontError::Truncated("header")),
        (psf1(0, &[])[..500].to_vec(), FontError::Truncated("glyphs")),
        (psf1(2, &[0xFFFF; 255]), FontError::Truncated("Unicode table")),
        (psf2(1, 1, (33, 8), &[]), FontError::Size { width: 33, height: 8 }),
        (psf2(1, 1, (8, 0), &[]), FontError::Size { width: 8, height: 0 }),
        (psf2(0, 1, (8, 1), &[]), FontError::Count(0)),
        (psf2(513, 1, (8, 1), &[]), FontError::Count(513)),
        (psf2(1, 2, (8, 1), b"\0\xFF"), wrong_size),
        (psf2(1, 1, (8, 1), b"\0\xC3\xFF"), FontError::Damaged("its Unicode table is not UTF-8")),
        (gzip(&vec![0; Font::MAX_FILE_BYTES + 1]), FontError::FileTooLarge),
    ] {
        assert_eq!(Font::from_psf(&file), Err(expected));
    }
}

#[test]
fn no_part_of_a_file_passes_for_the_whole() {
    for file in [wide_font(), gzip(&wide_font())] {
        assert!((0..file.len()).all(|length| Font::from_psf(&file[..length]).is_err()));
    }
}
