//! Linux's structs, byte by byte. The guest tests compare the same requests with the kernel.

use vtring_abi::{Dialect::Linux, *};

use crate::caller::*;

/// Where these tests put what a struct points to.
const DATA: usize = 64;

fn pointing(size: WordSize, fields: Vec<u8>, data: &[u8]) -> Caller {
    let mut memory = fields;
    memory.resize(memory.len().next_multiple_of(size.bytes()), 0);
    memory.extend(words(size, &[BASE + DATA as u64]));
    memory.resize(DATA, 0);
    Caller::new(size, [&memory, data].concat())
}

/// A font in which every byte of glyph n is n + 1, and the same as Linux pads it.
fn font(width: u8, height: u8, count: u16) -> (Glyphs, Vec<u8>) {
    let row = usize::from(width.div_ceil(8));
    let glyph = |n: u16| vec![(n % 255) as u8 + 1; row * usize::from(height)];
    let padded =
        (0..count).flat_map(|n| [glyph(n), vec![0; row * usize::from(32 - height)]].concat());
    (
        Glyphs { width, height, count, bitmap: (0..count).flat_map(glyph).collect() },
        padded.collect(),
    )
}

#[test]
fn a_wide_font_loses_and_regains_its_padding() {
    let (glyphs, padded) = font(12, 24, 512);
    for size in WORD_SIZES {
        let set = FontRequest::Set { glyphs: glyphs.clone(), clear_unicode_map: false };
        pointing(size, ints(&[0, 0, 12, 24, 512]), &padded).expect(Linux, "KDFONTOP", set);

        let mut get = pointing(size, ints(&[1, 0, 32, 32, 1024]), &vec![0xEE; padded.len()]);
        assert_eq!(get.answer(Linux, "KDFONTOP", Reply::Font(glyphs.clone())), Ok(0));
        assert_eq!(get.memory[..20], ints(&[1, 0, 12, 24, 512]));
        assert_eq!(get.memory[DATA..], padded);

        for room in [[8, 32, 512], [32, 16, 512], [32, 32, 256]] {
            let mut get = pointing(size, [ints(&[1, 0]), ints(&room)].concat(), &[]);
            assert_eq!(
                get.answer(Linux, "KDFONTOP", Reply::Font(glyphs.clone())),
                Err(Errno::ENOSPC)
            );
        }
    }
}

#[test]
fn a_font_taller_than_the_padding_is_not_cut() {
    let tall = Glyphs { width: 8, height: 64, count: 256, bitmap: vec![1; 64 * 256] };
    let mut get = pointing(WordSize::Bits64, ints(&[1, 0, 64, 128, 512]), &[]);
    assert_eq!(get.answer(Linux, "KDFONTOP", Reply::Font(tall.clone())), Err(Errno::ENOSPC));
    assert_eq!(get.answer(Linux, "GIO_FONT", Reply::Font(tall)), Err(Errno::EINVAL));
}

#[test]
fn a_font_of_impossible_size_is_refused_before_it_is_read() {
    for sizes in [[0, 16, 256], [33, 16, 256], [8, 0, 256], [8, 33, 256], [8, 16, 513], [8, 16, !0]]
    {
        let mut caller = pointing(WordSize::Bits64, [ints(&[0, 0]), ints(&sizes)].concat(), &[]);
        caller.expect_refusal(Linux, "KDFONTOP", Errno::EINVAL);
    }
}

#[test]
fn the_old_font_calls_find_the_height_and_report_the_room_needed() {
    let (glyphs, padded) = font(8, 14, 256);
    let set = FontRequest::Set { glyphs: glyphs.clone(), clear_unicode_map: true };
    Caller::with(&*padded).expect(Linux, "PIO_FONT", set.clone());
    Caller::with([0; 8192]).expect_refusal(Linux, "PIO_FONT", Errno::EINVAL);
    let large = Reply::Font(font(8, 16, 512).0);
    assert_eq!(Caller::with([]).answer(Linux, "GIO_FONT", large), Err(Errno::EINVAL));
    for size in WORD_SIZES {
        pointing(size, shorts(&[256, 14]), &padded).expect(Linux, "PIO_FONTX", set.clone());
        let mut cramped = pointing(size, shorts(&[255, 0]), &[]);
        assert_eq!(
            cramped.answer(Linux, "GIO_FONTX", Reply::Font(glyphs.clone())),
            Err(Errno::ENOMEM)
        );
        assert_eq!(cramped.memory[..4], shorts(&[256, 14]));
    }
}

#[test]
fn a_unicode_map_that_does_not_fit_still_gives_its_count() {
    let pairs = vec![
        UnicodePair { unicode: 0x41, position: 1 },
        UnicodePair { unicode: 0x20AC, position: 2 },
    ];
    let bytes = shorts(&[0x41, 1, 0x20AC, 2]);
    for size in WORD_SIZES {
        let add = FontRequest::AddToUnicodeMap(pairs.clone());
        pointing(size, shorts(&[2]), &bytes).expect(Linux, "PIO_UNIMAP", add);
        for (room, result) in [(0, Err(Errno::ENOMEM)), (1, Err(Errno::ENOMEM)), (2, Ok(0))] {
            let mut caller = pointing(size, shorts(&[room]), &vec![0; 4 * usize::from(room)]);
            assert_eq!(
                caller.answer(Linux, "GIO_UNIMAP", Reply::UnicodeMap(pairs.clone())),
                result
            );
            assert_eq!(caller.memory[..2], shorts(&[2]));
            assert_eq!(caller.memory[DATA..], bytes[..4 * usize::from(room)]);
        }
    }
}

#[test]
fn a_key_string_may_end_just_before_unmapped_memory() {
    let mut caller = Caller::with([&[0; 4092][..], b"\x07hi\0"].concat());
    let call = entry(Linux, "KDSKBSENT").decode(BASE + 4092, WordSize::Bits64, &mut caller);
    assert_eq!(
        call.unwrap().request,
        KeyboardRequest::SetString { function: 7, text: b"hi".into() }.into()
    );
    Caller::with([1; 600]).expect_refusal(Linux, "KDSKBSENT", Errno::EINVAL);
}

#[test]
fn accents_beyond_latin_1_narrow_to_ff() {
    let accents = vec![Accent { diacritic: 0x5E, base: 0x63, result: 0x109 }];
    let wide = ints(&[1, 0x5E, 0x63, 0x109]);
    Caller::with(wide).expect(Linux, "KDSKBDIACRUC", KeyboardRequest::SetAccents(accents.clone()));
    let mut narrow = Caller::with([0; 7]);
    narrow.answer(Linux, "KDGKBDIACR", Reply::Accents(accents)).unwrap();
    assert_eq!(narrow.memory, [1, 0, 0, 0, 0x5E, 0x63, 0xFF]);
    Caller::with(ints(&[256])).expect_refusal(Linux, "KDSKBDIACR", Errno::EINVAL);
}

#[test]
fn a_selection_starts_at_byte_one_and_removed_subcodes_fail() {
    let selection = TextRequest::Select(Selection { start: (1, 2), end: (3, 4), mode: 1 });
    Caller::with([vec![2], shorts(&[1, 2, 3, 4, 1])].concat()).expect(
        Linux,
        "TIOCLINUX",
        selection,
    );
    for subcode in [0, 1, 8, 9, 16, 18] {
        Caller::with([subcode]).expect_refusal(Linux, "TIOCLINUX", Errno::EINVAL);
    }
}

#[test]
fn sizes_in_pixels_must_agree_with_sizes_in_cells() {
    let resize = TextRequest::Resize { rows: 30, cols: 80 };
    Caller::with(shorts(&[0, 80, 480, 16, 640, 8])).expect(Linux, "VT_RESIZEX", resize);
    for sizes in [[25, 80, 480, 16, 0, 0], [0, 90, 0, 0, 640, 8], [0, 0, 330, 33, 0, 0]] {
        Caller::with(shorts(&sizes)).expect_refusal(Linux, "VT_RESIZEX", Errno::EINVAL);
    }
}
