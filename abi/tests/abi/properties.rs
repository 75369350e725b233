//! What holds for every row, whatever the caller's memory contains.

use proptest::{
    prelude::*,
    test_runner::{Config, RngAlgorithm, TestRng, TestRunner},
};
use vtring_abi::*;

use crate::caller::{BASE, Caller, WORD_SIZES};

/// Memory as CUSE offers it: only the regions asked for so far.
struct Retried<'a> {
    caller: &'a mut Caller,
    supplied: Vec<Region>,
}

impl CallerMemory for Retried<'_> {
    fn read(&mut self, region: Region) -> Result<Vec<u8>, Unreadable> {
        if self.supplied.contains(&region) { self.caller.read(region) } else { Err(Unreadable) }
    }
}

fn decode_by_retries(row: &Entry, argument: u64, caller: &mut Caller) -> Result<Call, DecodeError> {
    let mut memory = Retried { caller, supplied: Vec::new() };
    loop {
        match row.decode(argument, memory.caller.word_size, &mut memory) {
            Err(DecodeError::Unreadable(region)) if !memory.supplied.contains(&region) => {
                memory.supplied.push(region);
                assert!(memory.supplied.len() <= 3, "{} needs too many retries", row.name);
            }
            outcome => return outcome,
        }
    }
}

/// One of each kind of reply, empty and overlong where that is possible.
fn replies() -> Vec<Reply> {
    let font = |width: u8, count: u16| {
        let bitmap = vec![1; usize::from(width / 8) * 16 * usize::from(count)];
        Reply::Font(Glyphs { width, height: 16, count, bitmap })
    };
    let mut replies = vec![
        Reply::Done,
        Reply::Number(i32::MIN),
        Reply::Address(u64::MAX),
        Reply::VtMode(VtMode::default()),
        Reply::VtState { active: 1, open: 3 },
        Reply::VtEvent { old: 1, new: 2 },
        Reply::DisplayOwner { pid: 1, display: 0, login: 1 },
        Reply::VideoInfo(VideoInfo::default()),
        Reply::Repeat(Repeat { delay: 250, period: 33 }),
        Reply::DisplayMemory { physical: 1, size: 2 },
        Reply::Controller { kind: 5, monitor: 2 },
        Reply::Crtc { screen_top: 0, cursor_type: 0x0607 },
        font(8, 256),
        font(16, 512),
    ];
    for len in [0, 600] {
        let operation = PortOperation { direction: PortDirection::In, port: 1, data: 2 };
        replies.extend([
            Reply::Bytes(vec![1; len]),
            Reply::Unicodes(vec![1; len]),
            Reply::Keymap(vec![KeymapKey::default(); len]),
            Reply::Accents(vec![Accent { diacritic: 1, base: 2, result: 3 }; len]),
            Reply::UnicodeMap(vec![UnicodePair { unicode: 1, position: 2 }; len]),
            Reply::DisplayType { kind: 5, physical: 1, ports: vec![1; len] },
            Reply::Ports(vec![operation; len]),
        ]);
    }
    replies
}

fn check_answer(call: &Call, answer: &Answer) {
    let outputs = call.outputs();
    assert_eq!(answer.writes.len(), outputs.len());
    let last = answer.writes.iter().rposition(|bytes| !bytes.is_empty()).unwrap_or(0);
    for (index, (bytes, region)) in answer.writes.iter().zip(outputs).enumerate() {
        assert!(bytes.len() == region.len || index >= last && bytes.len() < region.len);
    }
}

fn check_row(row: &Entry, argument: u64, caller: &mut Caller, replies: &[Reply]) {
    let fits = |regions: &[Region]| {
        regions.iter().all(|it| it.len > 0)
            && regions.iter().map(|it| it.len).sum::<usize>() <= MAX_TRANSFER
    };
    caller.reads.clear();
    let direct = row.decode(argument, caller.word_size, caller);
    assert!(fits(&caller.reads), "{}", row.name);
    assert_eq!(direct, decode_by_retries(row, argument, caller));
    let Ok(call) = direct else { return };
    assert!(fits(&call.outputs()), "{}", row.name);
    let line = call.request.to_string();
    assert!(line.len() < 700 && !line.contains(char::is_control), "{line}");
    if !call.outputs().is_empty() {
        replies.iter().for_each(|reply| check_answer(&call, &call.encode(Ok(reply.clone()))));
    }
    let refusal = call.encode(Err(Errno::EBUSY));
    assert!(refusal.result == Err(Errno::EBUSY) && refusal.writes.iter().all(Vec::is_empty));
}

#[test]
fn any_argument_decodes_within_bounds_and_alike_on_both_routes() {
    let likely = vec![0, 0, 1, 2, 8, 16, 32, 256, 512, 0xFFFF, BASE as u32 + 64, u32::MAX];
    let word = prop_oneof![8 => prop::sample::select(likely), 1 => any::<u32>()];
    let argument = prop_oneof![8 => Just(BASE), 1 => 0..2 * BASE, 1 => u64::MAX - 40..];
    let inputs = (prop::collection::vec(word, 8), any::<u8>(), argument);
    let config = Config { cases: 150, failure_persistence: None, ..Config::default() };
    let mut runner =
        TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let replies = replies();
    let outcome = runner.run(&inputs, |(words, filler, argument)| {
        let memory = [crate::caller::ints(&words), vec![filler; 70_000]].concat();
        for word_size in WORD_SIZES {
            let caller = &mut Caller::new(word_size, &*memory);
            for row in Dialect::ALL.iter().flat_map(|&dialect| entries(dialect)) {
                check_row(row, argument, caller, &replies);
            }
        }
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn a_trace_line_is_short_and_hides_what_a_key_types() {
    let secret = || b"hunter2".to_vec();
    let set = KeyboardRequest::SetFunctionKey { key: 1, text: secret() };
    assert_eq!(Request::from(set).to_string(), "SetFunctionKey(1, 7 bytes)");
    let set = KeyboardRequest::SetString { function: 1, text: secret() };
    assert_eq!(Request::from(set).to_string(), "SetString(1, 7 bytes)");
    assert_eq!(Reply::Bytes(secret()).to_string(), "7 bytes");
    for reply in replies().into_iter().filter(|reply| !matches!(reply, Reply::Ports(_))) {
        assert!(reply.to_string().len() < 80, "{reply}");
    }
}
