//! What there is to know about a method. Each transform describes its own.

use std::rc::Rc;

use super::filter::Filter;
use super::parts::Parts;
use super::sample::Sample;
use crate::error::Fault;

#[derive(Clone, Copy)]
pub struct Method {
    /// What a block's header calls it.
    pub number: u8,
    /// What `huff info` calls it.
    pub name: &'static str,
    pub body: Body,
    /// What the block went through before its body was made.
    pub filter: Option<Filter>,
    pub max_streams: usize,
    /// What a thread takes to decode each byte of a block.
    pub memory_per_byte: usize,
    pub kind: Kind,
    /// How slow it is to decode, as the percentage by which its body then counts as longer.
    pub read_cost: usize,
    /// `None` for a method of whose size a sample tells nothing. The chooser estimates those from a trial
    /// or from the sizes so far.
    pub estimate: Option<Estimator>,
}

/// What a body consists of.
#[derive(Clone, Copy)]
pub enum Body {
    Chunks,
    KeyCodes,
    Streams(Join),
    /// Copies from an old file or from earlier blocks, and the bytes between them.
    FarCopies {
        has_old: bool,
        has_window: bool,
    },
    DictionaryCodes,
    /// Literals and matches in one bitstream, mostly in built-in codes.
    Short,
}

/// What a method is for. The table of levels says which kinds each level tries.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// Any bytes.
    General,
    /// Text or sparse data, on which repeats mostly do better.
    Symbols,
    Numbers,
    Pixels,
    /// Samples for fitted prediction, which is several times slower than the other transforms.
    Sound,
    /// Fields of binary rows, which take longer still.
    Rows,
    /// Columns of text, which take the longest to find and to read.
    Records,
}

/// Fills a block from settings and streams, which are untrusted.
pub type Join = fn(&mut Parts, &mut [u8]) -> Result<(), Fault>;

/// It runs for every block, so it must say no quickly.
pub type Estimator = fn(&Sample, scratch: &mut Parts) -> Option<Estimate>;

/// A transform, set for one block.
pub trait Transform {
    /// Its method, and then the same behind each filter that it takes.
    fn methods(&self) -> &'static [Method];

    /// Which of those it is, behind this filter and with the settings that a split has noted.
    fn method(&self, filter: Option<Filter>, _settings: &[usize]) -> Option<&'static Method> {
        self.methods().iter().find(|method| method.filter == filter)
    }

    /// Fills the streams, and notes the settings that its join needs. It may give up.
    fn split(&self, bytes: &[u8], parts: &mut Parts) -> Option<()>;
}

/// What a transform makes of a sample.
pub struct Estimate {
    pub transform: Rc<dyn Transform>,
    /// What the sample would come to.
    pub bits: u64,
}

impl Estimate {
    pub fn new(transform: impl Transform + 'static, bits: u64) -> Self {
        Self { transform: Rc::new(transform), bits }
    }
}

impl Method {
    /// The memory is for the block, its streams, and a share of the blocks that wait their turn.
    pub const fn new(number: u8, name: &'static str, body: Body) -> Self {
        Self {
            number,
            name,
            body,
            filter: None,
            max_streams: 16,
            memory_per_byte: 4,
            kind: Kind::General,
            read_cost: 0,
            estimate: None,
        }
    }

    pub const fn behind(self, filter: Filter, number: u8, name: &'static str) -> Self {
        Self { number, name, filter: Some(filter), ..self }
    }
}
