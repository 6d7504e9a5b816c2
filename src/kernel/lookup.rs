//! Decoding tables. The next 11 bits of input are the index, so one look-up replaces a tree walk.

use crate::huffman::{ByteCode, MAX_CODE_BITS};

const SLOTS: usize = 1 << MAX_CODE_BITS;

/// What one look-up decodes: the symbols, how many of them count, and the bits that they took.
pub struct Decoded<Symbols> {
    pub symbols: Symbols,
    pub count: usize,
    pub bits: u32,
}

/// A table that decodes from the top of a word. `count` is always from 1 to the size of `Symbols`,
/// and `bits` at most 11 and no less than `count`: the unchecked loops rely on it.
pub trait Lookup {
    type Symbols: Copy;

    fn decode(&self, window: u64) -> Decoded<Self::Symbols>;
}

fn slot(window: u64) -> usize {
    (window >> (64 - MAX_CODE_BITS)) as usize
}

/// Both tables, made when they are first needed.
#[derive(Default)]
pub struct Tables {
    single: Option<Box<Single>>,
    multiple: Option<Box<Multiple>>,
}

impl Tables {
    #[inline(always)]
    pub fn single(&mut self, code: &ByteCode) -> &Single {
        let single = self.single.get_or_insert_with(|| Box::new(Single([[0, 1]; SLOTS])));
        single.fill(code);
        single
    }

    #[inline(always)]
    pub fn multiple(&mut self, code: &ByteCode) -> &Multiple {
        let multiple = self.multiple.get_or_insert_with(|| {
            Box::new(Multiple { symbols: [0; 2 * SLOTS], sizes: [0; 2 * SLOTS] })
        });
        multiple.fill(code);
        multiple
    }
}

/// One symbol and its length for each slot. Quick to fill.
pub struct Single([[u8; 2]; SLOTS]);

impl Single {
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
                    *group = [[symbol, $length]; SLOTS >> $length];
                }
                rest = others;
            )*};
        }
        fill_lengths!(1 2 3 4 5 6 7 8 9 10 11);
        debug_assert!(rest.is_empty());
    }
}

impl Lookup for Single {
    type Symbols = u8;

    #[inline(always)]
    fn decode(&self, window: u64) -> Decoded<u8> {
        let [symbols, bits] = self.0[slot(window)];
        Decoded { symbols, count: 1, bits: bits.into() }
    }
}

/// Up to four symbols for each slot: as many as have their whole code within its bits.
///
/// A table for `width` bits starts at index `2^width`. The narrower ones serve to build the widest.
pub struct Multiple {
    /// The first symbol is in the low byte.
    symbols: [u32; 2 * SLOTS],
    /// The bits in the low byte, the count in the high one.
    sizes: [u16; 2 * SLOTS],
}

impl Multiple {
    const MAX_SYMBOLS: usize = 4;

    /// A slot is its first code followed by a slot of a narrower table. Each pass thus puts one
    /// more symbol in front, widest table first so that it reads those of the pass before.
    #[inline(always)]
    fn fill(&mut self, code: &ByteCode) {
        let shortest = usize::from(code.lengths()[usize::from(code.symbols()[0])]);
        self.sizes[..SLOTS].fill(0);
        for symbols_to_come in (1..Self::MAX_SYMBOLS).rev() {
            for width in (shortest..=MAX_CODE_BITS.saturating_sub(symbols_to_come * shortest)).rev()
            {
                self.prepend_codes(code, width);
            }
        }
        self.prepend_codes(code, MAX_CODE_BITS);
    }

    #[inline(always)]
    fn prepend_codes(&mut self, code: &ByteCode, width: usize) {
        let (tail_symbols, symbols) = self.symbols.split_at_mut(1 << width);
        let (tail_sizes, sizes) = self.sizes.split_at_mut(1 << width);
        let mut start = 0;
        for length in 1..=width {
            let span = 1 << (width - length);
            let (tail_symbols, tail_sizes) =
                (&tail_symbols[span..][..span], &tail_sizes[span..][..span]);
            for &symbol in code.symbols_of_length(length) {
                let (symbols, sizes) = (&mut symbols[start..][..span], &mut sizes[start..][..span]);
                for index in 0..span {
                    symbols[index] = tail_symbols[index] << 8 | u32::from(symbol);
                    sizes[index] = tail_sizes[index] + (1 << 8 | length as u16);
                }
                start += span;
            }
        }
    }
}

impl Lookup for Multiple {
    type Symbols = [u8; Self::MAX_SYMBOLS];

    #[inline(always)]
    fn decode(&self, window: u64) -> Decoded<Self::Symbols> {
        let slot = SLOTS + slot(window);
        // Two byte loads are quicker than one load and taking it apart.
        let sizes: &[u8; 2] = bytemuck::cast_ref(&self.sizes[slot]);
        let [bits, count] = if cfg!(target_endian = "little") { [0, 1] } else { [1, 0] };
        Decoded {
            symbols: self.symbols[slot].to_le_bytes(),
            count: sizes[count].into(),
            bits: sizes[bits].into(),
        }
    }
}
