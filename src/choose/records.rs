//! Trying records on the parts of a span that look like them.

use std::ops::Range;

use super::best::Best;
use super::cut::Cut;
use super::decide;
use super::level::Pace;
use super::{Chooser, Done};
use crate::base::block::Block;
use crate::lz::RepeatProbe;
use crate::method::records::{self, Dialect, MAX_LEN, Records};
use crate::method::{Effort, Kind, Transform};

/// A piece of a stretch that stands in for all of it, and what a search leaves of the piece.
#[derive(Clone, Copy)]
struct Trial<'a> {
    piece: Block<'a>,
    searched_len: usize,
}

/// Whether only their digits speak for these bytes being records.
fn is_doubtful(dialect: Dialect, bytes: &[u8]) -> bool {
    dialect == Dialect::Log && !records::has_timestamps(bytes)
}

/// The blocks for one stretch.
pub struct Settled {
    pub blocks: Vec<Done>,
    /// They are smaller than their rival, but perhaps not by enough to pay for their cuts.
    pub is_close_call: bool,
}

impl Chooser {
    /// The stretches that are settled by trying records, in order.
    pub(super) fn take_records(&mut self, span: Block) -> Vec<Settled> {
        let (pace, span_len) = (self.effort.pace, span.bytes.len());
        if !self.effort.kinds.contains(&Kind::Records)
            || !decide::tries_records(pace, span_len, span_len)
        {
            return Vec::new();
        }
        let mut stretches = records::find_regions(self.parts[0].kernel, span.bytes);
        stretches.retain(|(range, dialect)| {
            // Source and markup have short stretches with many digits.
            let is_sure =
                pace == Pace::Careful || !is_doubtful(*dialect, &span.bytes[range.clone()]);
            decide::tries_records(pace, range.len(), span_len)
                && (is_sure || 2 * range.len() > span_len)
        });
        let effort = if pace == Pace::Careful { Effort::THOROUGH } else { Effort::QUICK };
        let settled = stretches.iter().filter_map(|(range, dialect)| {
            let is_free_start =
                range.start == 0 || stretches.iter().any(|(it, _)| it.end == range.start);
            let is_free_end =
                range.end == span_len || stretches.iter().any(|(it, _)| it.start == range.end);
            let toll = decide::CUT_TOLL * (usize::from(!is_free_start) + usize::from(!is_free_end));
            self.records_or_rival(span, range.clone(), Records { dialect: *dialect, effort }, toll)
        });
        settled.collect()
    }

    /// `None` if records lose, and the stretch had better go the usual way.
    fn records_or_rival(
        &mut self,
        span: Block,
        range: Range<usize>,
        settings: Records,
        toll: usize,
    ) -> Option<Settled> {
        let (block, len) = (span.part(range.clone()), range.len());
        let estimate = self.trial(block).map(|trial| {
            let scaled_up = trial.searched_len as u64 * len as u64 / trial.piece.bytes.len() as u64;
            (trial, scaled_up as usize)
        });
        if let Some((Trial { piece, searched_len }, for_all)) = estimate {
            decide::leaves_room_for_records(len, for_all).then_some(())?;
            if is_doubtful(settings.dialect, piece.bytes) {
                decide::piece_speaks_for_records(self.size_by(&settings, piece)?, searched_len)
                    .then_some(())?;
            }
        }

        let step = len.div_ceil(len.div_ceil(MAX_LEN));
        let blocks = range.clone().step_by(step).map(|start| {
            let part = start..range.end.min(start + step);
            let block = span.part(part.clone());
            Done::by(part, |body| self.writer(block).write(&settings, block, false, body))
        });
        let blocks: Vec<Done> = blocks.collect::<Option<_>>()?;
        let (records_len, anchors) = (Done::size(&blocks) + toll, RepeatProbe::new(span.bytes));
        if let Some((Trial { piece, .. }, for_all)) = estimate
            && decide::records_clearly_win(records_len, for_all, || {
                anchors.far_percent(range.clone(), piece.bytes.len())
            })
        {
            return Some(Settled { blocks, is_close_call: false });
        }

        let is_whole_span = len == span.bytes.len();
        let (limit, sorts) =
            (decide::rival_limit(self.effort.pace, is_whole_span, records_len), self.effort.sorts);
        let rival = Done::by(range.clone(), |body| {
            let mut best = Best::to_beat(body, limit);
            self.writer(block).offer_all(block, Cut::unplanned(0..len), sorts, &mut best);
            best.method
        });
        match rival {
            None => Some(Settled { blocks, is_close_call: false }),
            // With long copies, the usual way has more to try.
            Some(rival) if is_whole_span => (anchors.repeated(range).long == 0)
                .then(|| Settled { blocks: vec![rival], is_close_call: false }),
            Some(rival) => decide::is_close_call(self.effort.pace, records_len, rival.body.len())
                .then_some(Settled { blocks, is_close_call: true }),
        }
    }

    fn trial<'a>(&mut self, block: Block<'a>) -> Option<Trial<'a>> {
        let len = block.bytes.len();
        let piece_len = decide::rival_piece_len(self.effort.pace, len)?;
        let piece = block.part((len - piece_len) / 2..(len + piece_len) / 2);
        let (search, _) = self.effort.searches_for(len, true)?;
        let repeats = self.writer(piece).repeats(search);
        Some(Trial { piece, searched_len: self.size_by(&repeats, piece).unwrap_or(piece_len) })
    }

    fn size_by(&mut self, settings: &dyn Transform, piece: Block) -> Option<usize> {
        let mut body = Vec::new();
        self.writer(piece).write(settings, piece, false, &mut body).map(|_| body.len())
    }
}
