//! Any message from `/dev/cuse` is read within its own length, and an ioctl's retries come to an end.

#![no_main]

use vtring_abi::{
    CallerMemory, DecodeError, Dialect, MAX_TRANSFER, Region, Unreadable, WordSize, lookup,
};
use vtringd::cuse::wire::{IoctlCall, Message, Operation, Response};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some(message) = Message::parse(input) else { return };
    assert!(input.starts_with(message.bytes));
    assert_eq!(Message::parse(message.bytes), Some(message));
    if let Operation::Ioctl { call, .. } = message.operation {
        Dialect::ALL.iter().for_each(|&dialect| retry(dialect, &call));
    }
});

/// Only the regions that earlier tries have asked for can be read.
struct Fetched<'a> {
    regions: &'a [Region],
    contents: &'a [u8],
}

impl CallerMemory for Fetched<'_> {
    fn read(&mut self, region: Region) -> Result<Vec<u8>, Unreadable> {
        assert_eq!(*self.regions.split_off_first().ok_or(Unreadable)?, region);
        let mut bytes =
            self.contents.split_off(..region.len.min(self.contents.len())).unwrap().to_vec();
        bytes.resize(region.len, 0);
        Ok(bytes)
    }
}

/// Plays the kernel's part, with the message's data as the caller's memory.
fn retry(dialect: Dialect, call: &IoctlCall) {
    let Some(entry) = lookup(dialect, call.number) else { return };
    let word_size = if call.is_32_bit { WordSize::Bits32 } else { WordSize::Bits64 };
    let mut input = Vec::new();
    let output = loop {
        let mut memory = Fetched { regions: &input, contents: call.input };
        match entry.decode(call.argument, word_size, &mut memory) {
            Ok(decoded) => break decoded.outputs(),
            Err(DecodeError::Invalid(_)) => return,
            Err(DecodeError::Unreadable(region)) => input.push(region),
        }
        assert!(input.len() <= 8);
    };
    // The kernel refuses a retry that is larger in either direction.
    for regions in [&input, &output] {
        assert!(regions.iter().map(|region| region.len).sum::<usize>() <= MAX_TRANSFER);
    }
    let reply = Response::Retry { input, output }.encode(1);
    assert_eq!(reply[..4], (reply.len() as u32).to_ne_bytes());
}
