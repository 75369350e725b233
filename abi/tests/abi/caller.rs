//! A pretend process with one stretch of memory.

use vtring_abi::*;

pub const BASE: u64 = 0x1_0000;

pub struct Caller {
    pub memory: Vec<u8>,
    pub word_size: WordSize,
    pub reads: Vec<Region>,
}

impl CallerMemory for Caller {
    fn read(&mut self, region: Region) -> Result<Vec<u8>, Unreadable> {
        self.reads.push(region);
        let start = region.address.checked_sub(BASE).ok_or(Unreadable)? as usize;
        self.memory.get(start..start + region.len).map(Vec::from).ok_or(Unreadable)
    }
}

pub fn entry(dialect: Dialect, name: &str) -> &'static Entry {
    entries(dialect).iter().find(|entry| entry.name == name).expect(name)
}

impl Caller {
    pub fn new(word_size: WordSize, memory: impl Into<Vec<u8>>) -> Self {
        Self { memory: memory.into(), word_size, reads: Vec::new() }
    }

    /// For layouts that do not depend on the word size.
    pub fn with(memory: impl Into<Vec<u8>>) -> Self {
        Self::new(WordSize::Bits64, memory)
    }

    pub fn decode(&mut self, dialect: Dialect, name: &str) -> Result<Call, DecodeError> {
        entry(dialect, name).decode(BASE, self.word_size, self)
    }

    #[track_caller]
    pub fn expect(&mut self, dialect: Dialect, name: &str, request: impl Into<Request>) {
        assert_eq!(self.decode(dialect, name).unwrap().request, request.into());
    }

    #[track_caller]
    pub fn expect_refusal(&mut self, dialect: Dialect, name: &str, errno: Errno) {
        assert_eq!(self.decode(dialect, name), Err(DecodeError::Invalid(errno)));
    }

    /// Makes a request and stores its answer. A write outside the memory panics.
    pub fn answer(&mut self, dialect: Dialect, name: &str, reply: Reply) -> Result<i32, Errno> {
        let call = self.decode(dialect, name).unwrap();
        let answer = call.encode(Ok(reply));
        for (region, bytes) in call.outputs().into_iter().zip(answer.writes) {
            if !bytes.is_empty() {
                let start = (region.address - BASE) as usize;
                self.memory[start..start + bytes.len()].copy_from_slice(&bytes);
            }
        }
        answer.result
    }
}

pub const WORD_SIZES: [WordSize; 2] = [WordSize::Bits32, WordSize::Bits64];

pub fn words(word_size: WordSize, values: &[u64]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()[..word_size.bytes()].to_vec()).collect()
}

pub fn ints(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

pub fn shorts(values: &[u16]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}
