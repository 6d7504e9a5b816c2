//! What is worth trying, from sizes alone. Every function here is pure.

use super::estimate::Probing;
use super::level::{ERRATIC_ONE_IN, LevelParams, Pace};
use crate::lz::{Repeated, Search};
use crate::method::Kind;

/// A span of up to this length stays whole.
pub const WHOLE_UP_TO: usize = 64 << 10;

/// What a block must promise to save, to make up for the repeats that are lost across its ends.
const MIN_GAIN: usize = 8 << 10;

/// A gain of one part in so many of a block is not worth another pass over it.
const NEGLIGIBLE_ONE_IN: usize = 2048;

/// A transform must promise to leave no more than this of plain coding's size, to be worth its time.
const WORTHWHILE_PERCENT: u64 = 97;

/// Up to this length, a thorough search gains little over a quick one.
const SHORT_BLOCK: usize = 512 << 10;

/// Where sorting leaves more than this of a quick search's size, a thorough one is always tried.
const CLOSE_CALL_PERCENT: usize = 80;

fn percent(part: usize, whole: usize) -> usize {
    (part as u64)
        .saturating_mul(100)
        .checked_div(whole as u64)
        .map_or(100, |it| it.min(1000) as usize)
}

/// What an estimate comes to if it is a little too high.
fn at_best(len: usize) -> usize {
    len - len / 8
}

pub fn is_worthwhile(plan_len: usize, plain_len: usize) -> bool {
    100 * (plan_len as u64) < WORTHWHILE_PERCENT * plain_len as u64
}

/// Whether a span is coded as a short one. Its tables would weigh too much otherwise.
pub fn is_short(effort: &LevelParams, span_len: usize) -> bool {
    !effort.searches.is_empty() && span_len <= LevelParams::SHORT_BLOCK
}

/// Whether a transform could beat what a search has left of a short span, by what its steps come to.
pub fn plans_for_short(searched_len: usize, steps_len: usize, is_wide_text: bool) -> bool {
    is_wide_text || steps_len < searched_len
}

/// Whether a search has matched so little of a short block that plain coding could be smaller.
pub fn tries_plain_on_short(block_len: usize, matched_len: usize) -> bool {
    matched_len <= block_len / 16
}

/// Whether a plan is set against repeats before its stretch is cut out. `None` if the span needs no
/// such care, and `Some(false)` if the plan is not worth a cut.
pub fn competes_with_repeats(effort: &LevelParams, span_len: usize, kind: Kind) -> Option<bool> {
    (!effort.searches.is_empty() && span_len > WHOLE_UP_TO).then_some(kind != Kind::Symbols)
}

/// What is known of a stretch that a transform suits.
#[derive(Debug, Clone, Copy)]
pub struct Stretch {
    pub len: usize,
    pub span_len: usize,
    pub plan_len: usize,
    pub kind: Kind,
    /// What repeats leave of a few short pieces, in thousandths, if they find anything.
    pub near_permille: Option<usize>,
    pub repeated: Repeated,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Cutting {
    /// It stays with its neighbours.
    None,
    PlanAlone,
    PlanAndRepeats,
}

pub fn cutting(pace: Pace, stretch: Stretch) -> Cutting {
    let Stretch { len, span_len, plan_len, kind, near_permille, repeated } = stretch;
    // Pages of a database pass for rows, but have repeats that short pieces do not show.
    let plan_len = if kind == Kind::Rows { 2 * plan_len } else { plan_len };
    // Fewer hits are the edges of a flat background, which the plan does well on too.
    let far_percent = if repeated.any >= 50 { repeated.any } else { 0 };
    let left_permille = near_permille.unwrap_or(1000) * (100 - far_percent) / 100;
    let repeats_len = (len as u64 * left_permille as u64 / 1000) as usize;
    // A whole block has more to find than short pieces do, so a close call is tried both ways.
    let is_close = (near_permille.is_some() || far_percent > 0) && at_best(repeats_len) < plan_len;
    // That is worth two cuts only for a good part of the span.
    let is_worth_a_cut = match len > span_len / 2 {
        true => len == span_len || repeats_len > plan_len - plan_len / 4,
        false => !is_close && repeats_len > plan_len + MIN_GAIN,
    };
    let may_repeat = match pace {
        Pace::Hurried => is_close && repeats_len < plan_len,
        Pace::Usual => is_close,
        Pace::Careful => true,
    };
    match (is_worth_a_cut, may_repeat) {
        (false, _) => Cutting::None,
        (true, false) => Cutting::PlanAlone,
        (true, true) => Cutting::PlanAndRepeats,
    }
}

/// Whether to write a block by its plan of this rank, where 0 promises the most.
pub fn tries_plan(
    pace: Pace,
    kind: Kind,
    rank: usize,
    block_len: usize,
    plan_len: usize,
    best_len: usize,
) -> bool {
    match pace {
        // A sample can be far off where nearly all is runs.
        Pace::Careful => plan_len / 2 < best_len || best_len < block_len / ERRATIC_ONE_IN,
        // They are slower to write and to read, and their estimate is the roughest.
        _ if kind == Kind::Rows => plan_len < best_len - best_len / 8,
        _ => {
            (rank == 0 || best_len > plan_len + plan_len / 16)
                && at_best(plan_len) + block_len / NEGLIGIBLE_ONE_IN < best_len
        }
    }
}

/// Whether a plan that was trusted alone has missed its promise by so much that the others get a try.
pub fn has_misled(block_len: usize, plan_len: usize, best_len: usize) -> bool {
    best_len > plan_len + plan_len / 3 + block_len / NEGLIGIBLE_ONE_IN
}

/// What a block has come to so far.
#[derive(Debug, Clone, Copy)]
pub struct Standing {
    pub block_len: usize,
    /// The least that a search has left, if one found anything.
    pub searched_len: Option<usize>,
    pub best_len: usize,
    /// What plain coding promises, if a transform suits the block.
    pub plain_len: Option<usize>,
    pub is_sorted: bool,
    /// Whether a transform is well ahead of every search so far.
    pub is_planned: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Chance {
    None,
    /// Only if it holds its own against sorting on a piece.
    Slight,
    Fair,
}

/// Whether a deeper search, which takes several times as long as all before it, could win.
pub fn chance_of(search: Search, standing: Standing) -> Chance {
    let Standing { block_len, searched_len, best_len, plain_len, is_sorted, .. } = standing;
    let is_thorough = matches!(search, Search::Optimal(_));
    let found_nothing = match (searched_len, plain_len) {
        (Some(searched_len), Some(plain_len)) => !is_worthwhile(searched_len, plain_len),
        (searched_len, _) => searched_len.is_none(),
    };
    // The quick search skips through what looks like noise, and the lazy one does not give up so soon.
    if found_nothing {
        let is_hopeless = is_thorough && block_len > SHORT_BLOCK;
        return if is_hopeless { Chance::None } else { Chance::Fair };
    }
    let searched_len = searched_len.unwrap_or(block_len);
    // The least that a thorough search has been seen to leave of a quick one's size. It gains more
    // the longer a block is, and the less of it the quick one leaves.
    let least_percent = match percent(searched_len, block_len) {
        ..3 => 0,
        3..20 => 58,
        _ if block_len > SHORT_BLOCK => 68,
        _ => 80,
    };
    match percent(best_len, searched_len) {
        left if left < least_percent => Chance::None,
        _ if !is_sorted || least_percent == 0 || block_len <= SHORT_BLOCK => Chance::Fair,
        left if left > CLOSE_CALL_PERCENT => Chance::Fair,
        _ if is_thorough => Chance::Slight,
        _ => Chance::None,
    }
}

/// Whether a stream is so much of its block that its time matters, and a code saves too little for
/// that, by a low estimate of what it would leave.
pub fn stores_in_a_hurry(
    block_len: usize,
    stream_len: usize,
    least_coded_len: impl FnOnce() -> usize,
) -> bool {
    stream_len >= block_len / 4 && percent(least_coded_len(), stream_len) >= 80
}

/// Whether a search with a fair chance must first show on a piece what it gains.
pub fn needs_trial(search: Search, standing: Standing) -> bool {
    let is_erratic = standing.best_len < standing.block_len / ERRATIC_ONE_IN;
    matches!(search, Search::Optimal(_))
        && standing.is_planned
        && standing.block_len > SHORT_BLOCK
        && !is_erratic
}

/// Whether it could win, given what the quick search and it have left of that piece.
pub fn passes_trial(standing: Standing, [quick_len, deeper_len]: [usize; 2]) -> bool {
    let searched_len = standing.searched_len.unwrap_or(standing.block_len);
    at_best(percent(deeper_len, quick_len)) <= percent(standing.best_len, searched_len)
}

/// Whether the lower levels' searches are tried too. Any of them may be the lucky one.
pub fn is_erratic(block_len: usize, searched_len: usize, has_regular_streams: bool) -> bool {
    let is_tiny = searched_len < block_len / ERRATIC_ONE_IN;
    searched_len > block_len / NEGLIGIBLE_ONE_IN
        && (is_tiny || has_regular_streams && searched_len < block_len / 6)
}

/// A span with fewer long copies, in percent, gains too little from taking them out.
const FEWEST_COPIES_PERCENT: usize = 5;

/// Roughly the bytes of a span that are not long copies, if there may be enough of those to matter.
/// A careful level leaves it to a search to rule them out.
pub fn unique_len(
    effort: &LevelParams,
    span_len: usize,
    long_percent: impl FnOnce() -> usize,
) -> Option<usize> {
    (!effort.searches.is_empty() && span_len > WHOLE_UP_TO).then_some(())?;
    /// A probe finds a copy and its source alike, so this is twice the share of copies.
    const FEWEST_HITS_PERCENT: usize = 30;
    let long_percent = if effort.pace == Pace::Careful { 100 } else { long_percent() };
    (long_percent >= FEWEST_HITS_PERCENT).then(|| span_len / 100 * (100 - long_percent))
}

/// What a span with long copies came to in the usual way.
#[derive(Debug, Clone, Copy)]
pub struct Copies {
    pub span_len: usize,
    /// The bytes that are not such copies.
    pub unique_len: usize,
    pub usual_len: usize,
    /// Whether that was a search of the whole span with no filter, and so could find them.
    pub was_searched: bool,
}

/// Whether to take out the long copies first, and compress what is left.
pub fn tries_copies_first(
    Copies { span_len, unique_len, usual_len, was_searched }: Copies,
) -> bool {
    /// A search forgets or skips where it finds little. Where it leaves less than this, it has not.
    const FORGETFUL_PERCENT: usize = 25;
    percent(span_len - unique_len, span_len) >= FEWEST_COPIES_PERCENT
        && usual_len > span_len / NEGLIGIBLE_ONE_IN
        && (!was_searched || percent(usual_len, unique_len) >= FORGETFUL_PERCENT)
}

/// Whether a stretch that looks like records is long enough to pay for its columns, and for a cut.
pub fn tries_records(pace: Pace, len: usize, span_len: usize) -> bool {
    match pace {
        _ if len < span_len => len >= WHOLE_UP_TO,
        Pace::Careful => len >= 2 << 10,
        _ => len > 32 << 10,
    }
}

/// What another method must stay under to be taken in place of records. They are slower to read, so
/// a level that minds its speed takes them only where they save 22% or more.
/// So does any level for a part of a span, since a cut loses the repeats across it.
pub fn rival_limit(pace: Pace, is_whole_span: bool, records_len: usize) -> usize {
    if pace == Pace::Careful && is_whole_span {
        records_len
    } else {
        records_len + records_len * 5 / 18
    }
}

/// Whether to write a span both with these records and without, where a rival stayed under that limit.
pub fn is_close_call(pace: Pace, records_len: usize, rival_len: usize) -> bool {
    pace == Pace::Careful && records_len < rival_len
}

/// Whether a span's far copies are so many and so cheap that it need not be written without them too.
pub fn trusts_far_copies(
    span_len: usize,
    copied_len: usize,
    list_len: usize,
    rest_len: usize,
) -> bool {
    /// A copied byte must cost so many times less than one that was left.
    const CHEAPER: u64 = 6;
    /// A shorter span is soon written twice.
    const SHORTEST: usize = 128 << 10;
    let left_len = span_len - copied_len;
    span_len >= SHORTEST
        && copied_len >= left_len
        && CHEAPER * list_len as u64 * left_len as u64 <= rest_len as u64 * copied_len as u64
}

/// Whether far copies could save enough to be worth writing a span twice.
pub fn tries_far_copies(span_len: usize, copied_len: usize) -> bool {
    const FEWEST_ONE_IN: usize = 64;
    copied_len > span_len / FEWEST_ONE_IN
}

/// Whether a block that a dictionary can code is long enough to do better with codes of its own.
pub fn rivals_dictionary(block_len: usize, coded_len: usize) -> bool {
    const SHORTEST: usize = 4 << 10;
    block_len >= SHORTEST || coded_len > block_len - block_len / 4
}

/// The piece of a block whose search may stand in for a search of all.
pub fn rival_piece_len(pace: Pace, block_len: usize) -> Option<usize> {
    const SHORTEST: usize = 48 << 10;
    (pace != Pace::Careful && block_len >= 4 * SHORTEST).then_some(SHORTEST.max(block_len / 32))
}

/// What records must save for each cut that parts them from other bytes.
pub const CUT_TOLL: usize = MIN_GAIN;

/// Whether text with many digits, which may be no records at all, is worth splitting, by what that
/// and a search leave of a piece. Records gain more from length.
pub fn piece_speaks_for_records(records_len: usize, searched_len: usize) -> bool {
    records_len < searched_len - searched_len / 6
}

/// Whether a stretch is long enough to look for rows in. Programs have many short tables.
pub fn seeks_rows(pace: Pace, len: usize, span_len: usize) -> bool {
    pace == Pace::Careful || len >= (span_len / 2).min(400 << 10)
}

/// Where a search leaves next to nothing, records could only take longer.
pub fn leaves_room_for_records(block_len: usize, searched_len: usize) -> bool {
    const NEXT_TO_NOTHING_ONE_IN: usize = 400;
    searched_len > block_len / NEXT_TO_NOTHING_ONE_IN
}

/// `searched_len` is what the piece promises for all. The whole block has more to find, by a fifth
/// or so, and by the share of it that repeats what is further back than the piece is long.
pub fn records_clearly_win(
    records_len: usize,
    searched_len: usize,
    far_percent: impl FnOnce() -> usize,
) -> bool {
    const CLEARLY_PERCENT: usize = 62;
    let left = percent(records_len, searched_len);
    left <= CLEARLY_PERCENT && 100 * left <= CLEARLY_PERCENT * (100 - far_percent())
}

/// How to probe a transform's stream for repeats, if it is long enough to matter.
pub fn probing(
    effort: &LevelParams,
    kind: Kind,
    block_len: usize,
    stream_len: usize,
) -> Option<Probing> {
    /// A method's own fields take some dozens of bytes.
    const SHORTEST: usize = 256;
    let probing = match effort.pace {
        Pace::Careful => Probing { probes: 16, hits: 3, len: 12, reach: 16 << 10 },
        // A plane is as long as its picture, and a flat one is cheap already.
        _ if kind == Kind::Pixels => return None,
        _ => Probing { probes: 8, hits: 8, len: 24, reach: 4 << 10 },
    };
    let is_worthwhile =
        !effort.searches.is_empty() && stream_len >= SHORTEST.max(block_len / NEGLIGIBLE_ONE_IN);
    is_worthwhile.then_some(probing)
}

/// What a nested stream must stay under. It is slower to read, so it has to save a tenth.
pub fn nested_limit(plain_len: usize) -> usize {
    plain_len - plain_len / 10
}

#[cfg(test)]
mod tests;
