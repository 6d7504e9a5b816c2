//! Trying records on the parts of a span that look like them.

use std::ops::Range;

use super::best::Best;
use super::{Chooser, Done};
use crate::level::Pace;
use crate::lz::Anchors;
use crate::method::cut::Cut;
use crate::method::decide;
use crate::method::estimate::far_percent;
use crate::transform::records::{self, Dialect, MAX_LEN, Records};
use crate::transform::{Block, Care, Kind};

impl Chooser {
    /// The blocks that are settled by trying records, in order.
    pub(super) fn take_records(&mut self, span: Block) -> Vec<Done> {
        let (effort, span_len) = (self.effort, span.bytes.len());
        if !effort.kinds.contains(&Kind::Records)
            || !decide::tries_records(effort.pace, span_len, span_len)
        {
            return Vec::new();
        }
        let mut stretches = records::stretches(self.parts[0].kernel, span.bytes);
        stretches.retain(|(range, _)| decide::tries_records(effort.pace, range.len(), span_len));
        stretches
            .into_iter()
            .flat_map(|(range, dialect)| self.records_or_rival(span, range, dialect))
            .collect()
    }

    /// No blocks if records lose, and the stretch had better stay with its neighbours.
    fn records_or_rival(
        &mut self,
        span: Block,
        range: Range<usize>,
        dialect: Dialect,
    ) -> Vec<Done> {
        let (pace, block) = (self.effort.pace, span.part(range.clone()));
        let settings = Records {
            dialect,
            care: if pace == Pace::Careful { Care::THOROUGH } else { Care::QUICK },
        };
        let estimate = self.estimate_repeats(block);
        if estimate.is_some_and(|(_, searched_len)| {
            !decide::leaves_room_for_records(range.len(), searched_len)
        }) {
            return Vec::new();
        }
        let step = range.len().div_ceil(range.len().div_ceil(MAX_LEN));
        let pieces = range.clone().step_by(step).map(|start| start..range.end.min(start + step));
        let blocks: Option<Vec<Done>> = pieces
            .map(|piece| {
                let block = span.part(piece.clone());
                Done::by(piece, |body| self.writer(block).write(&settings, block, false, body))
            })
            .collect();
        let Some(blocks) = blocks else { return Vec::new() };
        let records_len = Done::size(&blocks);
        if let Some((piece_len, searched_len)) = estimate
            && decide::records_clearly_win(records_len, searched_len, || {
                far_percent(block.bytes, piece_len)
            })
        {
            return blocks;
        }
        let is_whole_span = range.len() == span.bytes.len();
        let limit = decide::rival_limit(pace, is_whole_span, records_len);
        let rival = Done::by(range.clone(), |body| {
            let (mut best, sorts) = (Best::to_beat(body, limit), self.effort.sorts);
            self.writer(block).offer_transforms(
                block,
                Cut::unplanned(0..range.len()),
                sorts,
                &mut best,
            );
            best.method
        });
        match rival {
            None => blocks,
            // With long copies, the usual way has more to try.
            Some(rival) => {
                let long_percent = || Anchors::new(block.bytes).repeated(0..range.len()).long;
                let is_settled = is_whole_span && long_percent() == 0;
                Vec::from_iter(is_settled.then_some(rival))
            }
        }
    }

    /// The length of a piece that was searched, and what that promises for the whole block.
    fn estimate_repeats(&mut self, block: Block) -> Option<(usize, usize)> {
        let len = block.bytes.len();
        let piece_len = decide::rival_piece_len(self.effort.pace, len)?;
        let (search, _) = self.effort.searches_for(len)?;
        let (start, mut body) = ((len - piece_len) / 2, Vec::new());
        let piece = block.part(start..start + piece_len);
        let mut writer = self.writer(piece);
        let written = writer.write(&writer.repeats(search), piece, false, &mut body);
        let scaled_up = body.len() as u64 * len as u64 / piece_len as u64;
        Some((piece_len, written.map_or(len, |_| scaled_up as usize)))
    }
}
