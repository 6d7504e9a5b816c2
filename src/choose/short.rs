//! Trying the methods on a short span, where choosing could take longer than coding.

use std::cell::OnceCell;

use super::Chooser;
use super::best::Best;
use super::cut::Cutter;
use super::decide;
use super::estimate::{is_wide_text, steps_len};
use super::level::Pace;
use crate::base::block::Block;
use crate::kernel::accelerated;
use crate::method::list::SHORT;
use crate::method::short::built_in;

impl Chooser {
    pub(super) fn offer_for_short(&mut self, span: Block, best: &mut Best) {
        let (kernel, bytes) = (self.parts[0].kernel, span.bytes);
        let matches = accelerated!(kernel, self.chains.parse(bytes));
        let matched_len = matches.iter().map(|found| found.len as usize).sum();
        best.offer(|output| {
            self.short.write(bytes, matches, built_in(), &mut self.chunks, output);
            Some(SHORT.number)
        });
        if self.effort.pace == Pace::Careful {
            if let Ok([whole]) = <[_; 1]>::try_from(self.cut_at_records(span)) {
                best.offer(|output| Some(self.encode_block(span, whole, output)));
            }
            return;
        }
        if decide::plans_for_short(
            best.len(),
            accelerated!(kernel, steps_len(bytes)),
            is_wide_text(bytes),
        ) {
            let cuts = Cutter::cut(span, self.effort, &OnceCell::new(), &mut self.parts[0]);
            let planned = <[_; 1]>::try_from(cuts).ok().and_then(|[whole]| whole.plan);
            self.writer(span).offer_without_search(span, planned, best);
        }
        if decide::tries_plain_on_short(bytes.len(), matched_len) {
            self.writer(span).offer_plain(span, best);
        }
    }
}
