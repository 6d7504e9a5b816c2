//! What the transforms promise for a block, by a sample of it.

use std::rc::Rc;

use crate::choose::cost::{Cost, CostModel, percent_of, scaled};
use crate::method::{Estimate, Kind, Method, Parts, Sample, Transform, list, picture};

/// A transform suits a block if it leaves less than this of plain coding's size.
const SUITS_BELOW_PERCENT: usize = 97;

/// A transform with its settings, and the length that it promises.
#[derive(Clone)]
pub struct TransformEstimate {
    pub transform: Rc<dyn Transform>,
    pub len: usize,
    /// What plain coding promises for the same bytes.
    pub plain_len: usize,
}

/// Whether a length is so far below that of plain coding that a method has found anything.
pub fn beats_plain(len: usize, plain_len: usize) -> bool {
    len < percent_of(plain_len, SUITS_BELOW_PERCENT)
}

/// Those of the wanted transforms that suit the sample, the cheapest first.
pub fn estimate_transforms(
    sample: &Sample,
    is_wanted: impl Fn(&Method) -> bool,
    model: CostModel,
    scratch: &mut Parts,
) -> Vec<TransformEstimate> {
    let wanted = list::all().filter(|method| is_wanted(method));
    let for_sample = Vec::from_iter(wanted.filter_map(|method| method.estimate?(sample, scratch)));
    if for_sample.is_empty() {
        return Vec::new();
    }
    let plain_len = sample.scaled_up(sample.plain_bits());
    let mut estimates = Vec::new();
    for Estimate { transform, bits } in for_sample {
        let len = sample.scaled_up(bits);
        if beats_plain(len, plain_len) {
            estimates.push(TransformEstimate { transform, len, plain_len });
        }
    }
    estimates.sort_by_key(|estimate| model.price(estimate.cost()));
    estimates
}

impl TransformEstimate {
    /// For a block with a picture in it, whose pixels take so many bits for each KiB. Its rows are too
    /// long for a sample, so it has been measured where it was found.
    pub fn of_picture(sample: &Sample, layout: picture::Layout, bits_per_kib: u64) -> Self {
        let plain_len = sample.scaled_up(sample.plain_bits());
        let block_len = sample.block.bytes.len();
        let pixels_len = layout.range().len();
        let coded_pixels_len = scaled(pixels_len, bits_per_kib as usize, 8 << 10);
        let coded_others_len = scaled(plain_len, block_len - pixels_len, block_len);
        Self { transform: Rc::new(layout), len: coded_pixels_len + coded_others_len, plain_len }
    }

    pub fn kind(&self) -> Kind {
        self.transform.methods()[0].kind
    }

    pub fn cost(&self) -> Cost {
        Cost { len: self.len, read_cost: self.transform.methods()[0].read_cost }
    }
}
