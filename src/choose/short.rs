//! The candidates for a short span, where estimating them as for a long one could take longer than coding.

use std::cell::OnceCell;

use super::Chooser;
use super::best::Best;
use super::body::Filtering;
use super::cost::Cost;
use super::estimate::probe::{deltas_len, is_wide_text};
use super::estimate::sample::estimate_transforms;
use super::level::Detection;
use super::regions::find_regions;
use crate::base::block::Block;
use crate::kernel::accelerated;
use crate::method::Sample;
use crate::method::list::SHORT;
use crate::method::short::built_in;

/// Plain chunks can be smaller only if no more than one byte in so many is in a match.
const FEW_MATCHED_ONE_IN: usize = 16;

impl Chooser {
    pub(super) fn write_best_for_short(&mut self, span: Block, best: &mut Best) {
        let kernel = self.parts[0].kernel;
        let bytes = span.bytes;
        let matches = accelerated!(kernel, self.chains.parse(bytes));
        let matched_len: usize = matches.iter().map(|found| found.len as usize).sum();
        best.consider(Cost::UNKNOWN, |output| {
            self.short.write(bytes, matches, built_in(), &mut self.chunks, output);
            Some(SHORT.number)
        });

        if self.params.detection == Detection::Thorough {
            // There is time for all that a long span would get.
            if let Ok([whole]) = <[_; 1]>::try_from(self.split_span(span)) {
                best.consider(Cost::UNKNOWN, |output| Some(self.write_choice(span, whole, output)));
            }
            return;
        }
        // One estimate for all transforms says whether it is worth asking each for its own.
        let low_len = if is_wide_text(bytes) { 0 } else { accelerated!(kernel, deltas_len(bytes)) };
        if best.is_worth_writing(Cost::of_len(low_len)) {
            self.consider_transform(span, best);
        }
        if matched_len <= bytes.len() / FEW_MATCHED_ONE_IN {
            best.consider(Cost::UNKNOWN, |output| {
                Some(self.writer(span).write_plain(bytes, output))
            });
        }
    }

    /// Considers the transform that promises the most.
    fn consider_transform(&mut self, span: Block, best: &mut Best) {
        let params = self.params;
        let scratch = &mut self.parts[0];
        let mut estimates =
            find_regions(span, params, &OnceCell::new(), scratch).remove(0).estimates;
        if estimates.is_empty()
            && let Some(sample) = Sample::of(span)
        {
            estimates = estimate_transforms(
                &sample,
                |method| params.kinds.contains(&method.kind),
                params.cost,
                scratch,
            );
        }
        let Some(estimate) = estimates.first() else { return };
        let low = Cost { len: params.cost.low_estimate(estimate.len), ..estimate.cost() };
        let mut writer = self.writer(span);
        best.consider(low, |output| {
            writer.write(&*estimate.transform, span, Filtering::None, output)
        });
    }
}
