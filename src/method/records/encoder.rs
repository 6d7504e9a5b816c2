//! Picks the splitter for some text, and takes a block through the encoder's steps.

use super::detect::Layout;
use super::estimate::{ColumnBits, Estimator};
use super::graph::Graph;
use super::nested::{self, Trials};
use super::splitter::{self, Fields, Splitter};
use super::utf16::{self, ByteOrder};
use super::{ENCODINGS, MAX_LEN, METHODS, scan, writer};
use crate::kernel::{Kernel, accelerated};
use crate::method::filter::Filter;
use crate::method::sequence::{Edition, Effort};
use crate::method::{Method, Parts, Transform};

/// The splitters are fitted to at most so many rows.
const MAX_SAMPLED_ROWS: usize = 64;

/// A less likely splitter must save this much, since estimates from a piece are rough.
const MIN_SAVING_PERCENT: u64 = 15;

/// However short a block is, trials on its columns may split so many bytes.
const MIN_TRIAL_BUDGET: usize = 16 << 10;

#[derive(Clone, Copy)]
pub struct Records {
    utf16: Option<ByteOrder>,
    splitter: Splitter,
    effort: Effort,
}

/// What a piece says of the text around it.
#[derive(Clone, Copy)]
pub struct Assessment {
    /// The splitter that does best.
    pub records: Records,
    /// The bytes that were counted, and the bits that they take as columns and by a search.
    counted_len: u64,
    column_bits: ColumnBits,
    search_bits: u64,
}

impl Assessment {
    /// What so many bytes of such text would come to as columns.
    pub fn column_len(&self, text_len: usize) -> usize {
        self.scaled_up(self.column_bits.total, text_len)
    }

    /// The part of that which stays text.
    pub fn column_text_len(&self, text_len: usize) -> usize {
        self.scaled_up(self.column_bits.text, text_len)
    }

    pub fn search_len(&self, text_len: usize) -> usize {
        self.scaled_up(self.search_bits, text_len)
    }

    /// Repeats from further back than this may have gone unseen.
    pub fn warm_up_len(&self) -> usize {
        self.counted_len as usize
    }

    fn scaled_up(&self, bits: u64, text_len: usize) -> usize {
        (bits * text_len as u64 / self.counted_len / 8) as usize
    }
}

impl Records {
    /// Tries the splitters on a piece. Returns `None` if none can split it.
    pub fn assess(
        piece: &[u8],
        layout: Layout,
        effort: Effort,
        parts: &mut Parts,
    ) -> Option<Assessment> {
        let (splitter, column_bits, search_bits) = with_encoder(parts, |_, encoder| {
            encoder.on_text(layout.utf16, piece, |encoder, text| {
                let search_bits = encoder.estimator.search_bits(text, text.len() / 2);
                let good_bits = search_bits * effort.good_enough_percent / 100;
                let (splitter, column_bits) = encoder.best_splitter(text, layout, good_bits)?;
                Some((splitter, column_bits, search_bits))
            })
        })?;
        let records = Self { utf16: layout.utf16, splitter, effort };
        Some(Assessment { records, counted_len: piece.len() as u64 / 2, column_bits, search_bits })
    }

    pub fn has_splitter_of(self, other: Self) -> bool {
        self.splitter == other.splitter
    }

    /// Gives back what writing a block has left. What an assessment needs is little, and stays.
    pub fn free_block_memory(parts: &mut Parts) {
        if let Some(encoder) = parts.kept_memory::<Encoder>() {
            encoder.graph = Graph::default();
            encoder.writer = writer::Memory::default();
            encoder.utf8 = Vec::new();
        }
    }

    /// Every way to split the bytes, whether or not it suits them.
    #[cfg(test)]
    pub fn all_kinds(bytes: &[u8], effort: Effort) -> Vec<Self> {
        let rows = Vec::from_iter(splitter::whole_rows(bytes).take(MAX_SAMPLED_ROWS));
        let fixed = Splitter::Fixed(splitter::Fixed::fitted_to(&rows));
        let splitters = [Splitter::Fields(Fields { separator: b',' }), fixed, Splitter::Words];
        splitters
            .map(|splitter| Self { utf16: ByteOrder::detect(bytes), splitter, effort })
            .to_vec()
    }
}

/// The splitters to try, the likeliest first.
fn candidates(text: &[u8], layout: Layout) -> Vec<Splitter> {
    // A piece may start with the heading of its file.
    let rows = Vec::from_iter(splitter::whole_rows(&text[text.len() / 4..]).take(MAX_SAMPLED_ROWS));
    let mut splitters = splitter::candidates(&rows);
    let is_fields = |splitter: &Splitter| matches!(splitter, Splitter::Fields(_));
    match layout.separator {
        // The layout rests on samples from all over the region.
        Some(separator) => {
            splitters.retain(|splitter| !is_fields(splitter));
            splitters.insert(0, Splitter::Fields(Fields { separator }));
        }
        None => splitters.sort_by_key(is_fields),
    }
    splitters
}

impl Transform for Records {
    fn methods(&self) -> &'static [Method] {
        &METHODS
    }

    /// Only the extended method has settings.
    fn method(&self, _: Option<Filter>, settings: &[usize]) -> Option<&'static Method> {
        METHODS.get(usize::from(!settings.is_empty()))
    }

    fn split(&self, bytes: &[u8], parts: &mut Parts) -> Option<()> {
        if bytes.len() > MAX_LEN {
            return None;
        }
        with_encoder(parts, |parts, encoder| {
            encoder.on_text(self.utf16, bytes, |encoder, text| {
                let budget = MIN_TRIAL_BUDGET.max(text.len() / self.effort.trials_one_in);
                let is_table = matches!(self.splitter, Splitter::Fields(_));
                encoder.graph.max_columns = (!is_table).then_some(self.effort.max_columns);
                encoder.build_graph(Scope::Block, self.splitter, text, budget)?;
                let columns = &mut encoder.graph.columns;
                let edition =
                    writer::write(text, columns, self.effort, parts, &mut encoder.writer)?;
                let encoding = ENCODINGS.iter().position(|&encoding| encoding == self.utf16)?;
                if self.utf16.is_some() {
                    let odd_byte = bytes.as_chunks::<2>().1.first().map_or(0, |&byte| byte.into());
                    parts.settings.extend([encoding, text.len(), odd_byte]);
                } else if edition == Edition::Extended {
                    parts.settings.push(encoding);
                }
                Some(())
            })
        })
    }
}

/// The encoder's allocations, which are reused from block to block.
struct Encoder {
    kernel: Kernel,
    /// A piece has a graph of its own, so that the block's columns keep their memory.
    graph: Graph,
    piece_graph: Graph,
    trial_graph: Graph,
    estimator: Estimator,
    writer: writer::Memory,
    utf8: Vec<u8>,
}

#[derive(Clone, Copy)]
enum Scope {
    Block,
    Piece,
}

fn with_encoder<T>(parts: &mut Parts, work: impl FnOnce(&mut Parts, &mut Encoder) -> T) -> T {
    let kernel = parts.kernel;
    let new = |_: &_| Encoder {
        kernel,
        graph: Graph::default(),
        piece_graph: Graph::default(),
        trial_graph: Graph::default(),
        estimator: Estimator::new(Parts::new(kernel)),
        writer: writer::Memory::default(),
        utf8: Vec::new(),
    };
    parts.with_memory(new, work)
}

impl Encoder {
    /// Gives `work` the bytes, or their UTF-8 if they are UTF-16. Returns `None` if that is longer.
    fn on_text<T>(
        &mut self,
        utf16: Option<ByteOrder>,
        bytes: &[u8],
        work: impl FnOnce(&mut Self, &[u8]) -> Option<T>,
    ) -> Option<T> {
        let Some(order) = utf16 else { return work(self, bytes) };
        let mut text = std::mem::take(&mut self.utf8);
        accelerated!(self.kernel, utf16::to_utf8(order, bytes, &mut text));
        let result = if text.len() <= bytes.len() { work(self, &text) } else { None };
        self.utf8 = text;
        result
    }

    /// The best splitter for a piece, and the bits of the piece's second half. It stops at the first
    /// that takes no more than `good_bits`.
    fn best_splitter(
        &mut self,
        text: &[u8],
        layout: Layout,
        good_bits: u64,
    ) -> Option<(Splitter, ColumnBits)> {
        let mut best: Option<(Splitter, ColumnBits)> = None;
        for splitter in candidates(text, layout) {
            if self.build_graph(Scope::Piece, splitter, text, text.len() / 2).is_none() {
                continue;
            }
            let bits = self.estimator.column_bits(text, &self.piece_graph.columns, text.len() / 2);
            let saves_enough =
                |rival: ColumnBits| 100 * bits.total < (100 - MIN_SAVING_PERCENT) * rival.total;
            if best.is_none_or(|(_, rival)| saves_enough(rival)) {
                best = Some((splitter, bits));
            }
            if bits.total <= good_bits {
                break;
            }
        }
        best
    }

    /// The budget is the bytes that trials on columns may split.
    fn build_graph(
        &mut self,
        scope: Scope,
        splitter: Splitter,
        text: &[u8],
        budget: usize,
    ) -> Option<()> {
        let Self { kernel, graph, piece_graph, trial_graph, estimator, .. } = self;
        let graph = match scope {
            Scope::Block => graph,
            Scope::Piece => piece_graph,
        };
        scan::scan_block(*kernel, splitter, text, graph)?;
        nested::split_columns(
            text,
            graph,
            Trials { kernel: *kernel, estimator, graph: trial_graph, budget },
        )
    }
}
