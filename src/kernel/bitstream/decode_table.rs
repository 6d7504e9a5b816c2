//! The scalar decoder's tables are indexed by the next 11 bits of input, so one look-up replaces a tree walk.
//!
//! Such an index is a slot. A code of `n` bits owns the 2^(11 - n) slots that start with it, and a
//! complete code leaves no slot without an owner.

use crate::huffman::MAX_CODE_BITS;
use crate::huffman::bytes::code::ByteCode;

pub const SLOTS: usize = 1 << MAX_CODE_BITS;

/// Shifting a word of input right by this leaves its first 11 bits.
pub const SLOT_SHIFT: u64 = 64 - MAX_CODE_BITS as u64;

/// What one look-up decodes: the symbols, how many of them count, and the bits that they took.
pub struct Decoded<Symbols> {
    pub symbols: Symbols,
    pub count: usize,
    pub bits: u32,
}

/// A table that decodes a slot.
///
/// # Safety
/// `count` must always be from 1 to `MAX_COUNT`, which `Symbols` must have room for, and `bits` at
/// most 11: the unchecked loops rely on it.
pub unsafe trait DecodeTable {
    type Symbols: Copy;
    const MAX_COUNT: usize;

    fn decode(&self, slot: usize) -> Decoded<Self::Symbols>;
}

/// Both tables, made when they are first needed.
#[derive(Default)]
pub struct DecodeTables {
    single: Option<Box<SingleSymbolTable>>,
    multi: Option<Box<MultiSymbolTable>>,
}

impl DecodeTables {
    /// The table of single symbols, filled for this code.
    #[inline(always)]
    pub fn single_symbol(&mut self, code: &ByteCode) -> &SingleSymbolTable {
        let table = self.single.get_or_insert_with(|| Box::new(SingleSymbolTable([0x0101; SLOTS])));
        table.fill(code);
        table
    }

    /// The table of up to three symbols, filled for this code.
    #[inline(always)]
    pub fn multi_symbol(&mut self, code: &ByteCode) -> &MultiSymbolTable {
        let table = self.multi.get_or_insert_with(|| {
            Box::new(MultiSymbolTable {
                entries: [0; SLOTS],
                counts: [0; SLOTS],
                tails: [0; SLOTS],
            })
        });
        table.fill(code);
        table
    }
}

/// One symbol and its length for each slot. As one number they are quick to fill.
pub struct SingleSymbolTable([u16; SLOTS]);

impl SingleSymbolTable {
    #[inline(always)]
    fn fill(&mut self, code: &ByteCode) {
        let mut rest = &mut self.0[..];
        // Unrolled, so that each length fills a number of slots that the compiler knows.
        macro_rules! fill_lengths {
            ($($length:literal)*) => {$(
                let symbols = code.symbols_of_length($length);
                let (slots, others) = rest.split_at_mut(symbols.len() * (SLOTS >> $length));
                let groups = slots.as_chunks_mut::<{ SLOTS >> $length }>().0;
                for (group, &symbol) in groups.iter_mut().zip(symbols) {
                    *group = [u16::from_ne_bytes([symbol, $length]); SLOTS >> $length];
                }
                rest = others;
            )*};
        }
        fill_lengths!(1 2 3 4 5 6 7 8 9 10 11);
        debug_assert!(rest.is_empty());
    }
}

// SAFETY: a complete code fills every slot, with a length from 1 to 11.
unsafe impl DecodeTable for SingleSymbolTable {
    type Symbols = u8;
    const MAX_COUNT: usize = 1;

    #[inline(always)]
    fn decode(&self, slot: usize) -> Decoded<u8> {
        let &[symbols, bits] = bytemuck::must_cast_ref(&self.0[slot]);
        Decoded { symbols, count: 1, bits: bits.into() }
    }
}

/// Where the count starts in an entry of the [`MultiSymbolTable`].
const COUNT_SHIFT: u32 = 6;

/// Up to three symbols for each slot: as many as have their whole code within its bits.
pub struct MultiSymbolTable {
    /// From the top: three bytes of symbols, two bits of count, and six for the bits that they take.
    entries: [u32; SLOTS],
    /// The counts again, because loading one is quicker than taking an entry apart.
    counts: [u8; SLOTS],
    /// Entries for what follows a first code. A table for `width` bits starts at index `2^width`.
    tails: [u32; SLOTS],
}

impl MultiSymbolTable {
    /// A slot is its first code followed by a slot of a narrower table. So the third symbols are
    /// made first, and each pass puts one more in front. A pass goes from the widest table to the
    /// narrowest, so that the tables that it reads are still those of the pass before.
    #[inline(always)]
    fn fill(&mut self, code: &ByteCode) {
        let shortest = usize::from(code.lengths()[usize::from(code.symbols()[0])]);
        self.tails.fill(0);
        for position in [2, 1] {
            for width in (shortest..=MAX_CODE_BITS.saturating_sub(position * shortest)).rev() {
                let (tails, table) = self.tails.split_at_mut(1 << width);
                prepend_codes(code, position, tails, &mut table[..1 << width]);
            }
        }
        prepend_codes(code, 0, &self.tails, &mut self.entries);
        for (count, &entry) in self.counts.iter_mut().zip(&self.entries) {
            *count = entry as u8 >> COUNT_SHIFT;
        }
    }
}

/// Fills the table with each code that fits its width, followed by the tails for the bits that are left.
/// The code's symbol becomes the one at `position` in its entries: 0, 1 or 2.
#[inline(always)]
fn prepend_codes(code: &ByteCode, position: usize, tails: &[u32], mut table: &mut [u32]) {
    let width = table.len().ilog2() as usize;
    for length in 1..=width {
        let span = 1 << (width - length);
        let symbols = code.symbols_of_length(length);
        let (slots, rest) = table.split_at_mut(span * symbols.len());
        table = rest;
        let heads = symbols.iter().map(|&symbol| {
            u32::from(symbol) << (24 - 8 * position) | 1 << COUNT_SHIFT | length as u32
        });
        // Most codes are long, and a loop over their few slots would cost more than filling them.
        match span {
            1 => spread::<1>(heads, &tails[1..2], slots),
            2 => spread::<2>(heads, &tails[2..4], slots),
            4 => spread::<4>(heads, &tails[4..8], slots),
            8 => spread::<8>(heads, &tails[8..16], slots),
            _ => spread::<16>(heads, &tails[span..2 * span], slots),
        }
    }
}

/// Puts each head in front of all the tails, `N` at a time. One addition joins the symbols, and adds
/// up the counts and the bits.
#[inline(always)]
fn spread<const N: usize>(heads: impl Iterator<Item = u32>, tails: &[u32], slots: &mut [u32]) {
    for (slots, head) in slots.chunks_exact_mut(tails.len()).zip(heads) {
        for (slots, tails) in slots.as_chunks_mut::<N>().0.iter_mut().zip(tails.as_chunks::<N>().0)
        {
            *slots = tails.map(|tail| head + tail);
        }
    }
}

// SAFETY: a complete code gives every slot a first symbol, and up to two more whose codes fit its bits.
unsafe impl DecodeTable for MultiSymbolTable {
    type Symbols = [u8; 4];
    const MAX_COUNT: usize = 3;

    #[inline(always)]
    fn decode(&self, slot: usize) -> Decoded<Self::Symbols> {
        let entry = self.entries[slot];
        let count = self.counts[slot];
        Decoded {
            symbols: entry.to_be_bytes(),
            count: count.into(),
            bits: entry % (1 << COUNT_SHIFT),
        }
    }
}
