//! The best level: block sorting, or the thorough search where that has a chance to beat it.

use super::{Best, Choice, Chooser};
use crate::level::{Effort, Level};
use crate::method::cut::Cut;
use crate::method::table::{BLOCK_SORT, NUMBERS, PLAIN};
use crate::transform::{Block, block_sort};

/// Up to this length, a thorough search gains little over a quick one.
const SHORT_BLOCK: usize = 512 << 10;

/// Where sorting leaves more than this of a quick search's size, a thorough one is always tried.
const CLOSE_CALL_PERCENT: usize = 80;

/// The piece on which sorting and the thorough search are set against each other.
const TRIAL_LEN: usize = 64 << 10;

/// The least that a thorough search has been seen to leave of a quick one's size, in percent.
/// It gains more the longer a block is, and the less of it the quick one leaves.
fn least_thorough_percent(block_len: usize, quick_len: usize) -> usize {
    match quick_len * 100 / block_len.max(1) {
        ..3 => 0,
        3..20 => 58,
        _ if block_len > SHORT_BLOCK => 68,
        _ => 80,
    }
}

fn size(choices: &[Choice]) -> usize {
    choices.iter().flat_map(|choice| &choice.done).map(|(_, body)| body.len()).sum()
}

impl Chooser {
    pub(super) fn sort_where_it_wins(
        &mut self,
        span: Block,
        cuts: &[Cut],
        quick: Level,
    ) -> Vec<Choice> {
        // Sorting gains from length. Only pictures and sound, which it hardly ever wins, stay apart.
        let may_join = |cut: &Cut| cut.plan.as_ref().is_none_or(|plan| plan.method == NUMBERS);
        let groups = cuts.chunk_by(|left, right| may_join(left) && may_join(right));
        groups.flat_map(|group| self.sorted_or_not(span, group, quick)).collect()
    }

    /// The blocks as they are, or all of them as one sorted block.
    fn sorted_or_not(&mut self, span: Block, cuts: &[Cut], quick: Level) -> Vec<Choice> {
        let range = cuts[0].range.start..cuts[cuts.len() - 1].range.end;
        let (block, unsorted) =
            (span.part(range.clone()), self.encode_all(span, cuts, quick.effort()));
        let sorted = self
            .sorted(block)
            .map(|done| vec![Choice { cut: Cut::unplanned(range), done: Some(done) }]);
        let (quick_len, sorted_len) = (size(&unsorted), sorted.as_deref().map_or(usize::MAX, size));

        // Where neither a quick search nor sorting beats plain coding, the bytes have no order to find.
        let is_plain = |choice: &Choice| matches!(choice.done, Some((PLAIN, _)));
        let is_random = block.bytes.len() > SHORT_BLOCK
            && unsorted.iter().all(is_plain)
            && sorted_len >= quick_len;
        let has_chance = !is_random
            && cuts.iter().any(|cut| cut.may_repeat)
            && self.may_beat_sorting(block, quick_len, sorted_len);
        let thorough = has_chance.then(|| self.encode_all(span, cuts, self.effort));
        [Some(unsorted), sorted, thorough]
            .into_iter()
            .flatten()
            .min_by_key(|choices| size(choices))
            .unwrap_or_default()
    }

    fn encode_all(&mut self, span: Block, cuts: &[Cut], effort: &Effort) -> Vec<Choice> {
        let choices = cuts.iter().map(|cut| {
            let mut body = Vec::new();
            let method = self.smallest(span, cut.clone(), effort, &mut body);
            Choice { cut: cut.clone(), done: Some((method, body)) }
        });
        choices.collect()
    }

    /// The method and the body, unless sorting gives up.
    fn sorted(&mut self, block: Block) -> Option<(u8, Vec<u8>)> {
        let mut body = Vec::new();
        let mut best = Best::new(&mut body);
        self.offer_filtered(BLOCK_SORT, block, true, &mut best, |bytes, _, parts| {
            block_sort::split(bytes, parts)
        });
        Some((best.method?, body))
    }

    /// Whether the thorough search, which takes several times as long as sorting, has a chance.
    fn may_beat_sorting(&mut self, block: Block, quick_len: usize, sorted_len: usize) -> bool {
        let (len, sorted_percent) =
            (block.bytes.len(), sorted_len.saturating_mul(100) / quick_len.max(1));
        let least_percent = least_thorough_percent(len, quick_len);
        let Some(search) = self.effort.search.filter(|_| sorted_percent >= least_percent) else {
            return false;
        };
        if least_percent == 0 || sorted_percent > CLOSE_CALL_PERCENT || len <= SHORT_BLOCK {
            return true;
        }
        // Sorting gains more from length than a search does, so what it clearly wins on a piece it
        // wins on the whole.
        let (piece, mut searched) = (block.part(len / 2..len / 2 + TRIAL_LEN), Vec::new());
        self.offer_repeats(piece, search, false, &mut Best::new(&mut searched));
        self.sorted(piece)
            .is_none_or(|(_, sorted)| sorted.len() > searched.len() - searched.len() / 32)
    }
}
