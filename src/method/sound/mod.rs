//! Encodes PCM sound of 16 or 24 bits, in one channel or two, much as FLAC does.
//!
//! [`find`] picks a [`Layout`], which turns the bytes into a sequence of values for each channel.
//! Each segment of a channel gets a [`Predictor`], which predicts a value from those before it.
//! Of the [`residuals`], the high bits are left to Huffman coding, and the low ones stay raw.

mod find;
mod layout;
mod predictor;
mod residuals;

use find::estimate;
pub use layout::Layout;
use predictor::{ORDER, Predictor, SEGMENT_LEN};
use residuals::{ResidualReader, ResidualWriter};

use super::bit_fields::PADDING;
use super::descriptor::{Body, Kind, Method, Transform};
use super::parts::{Chunking, Parts};
use crate::base::varint::ByteReader;
use crate::error::{Fault, check};
use crate::kernel::accelerated;
use crate::packing::LONG_CHUNK_LEN;

const STREAMS: usize = 6;

/// For each channel, the last [`ORDER`] values of the segment before, and then one segment of values.
type Channels = [[i32; ORDER + SEGMENT_LEN]; 2];

pub static METHODS: [Method; 1] = [Method {
    kind: Kind::Sound,
    estimate: Some(estimate),
    ..Method::new(12, "sound", Body::Streams(join))
}];

impl Transform for Layout {
    fn methods(&self) -> &'static [Method] {
        &METHODS
    }

    fn split(&self, bytes: &[u8], parts: &mut Parts) -> Option<()> {
        split(*self, bytes, parts)
    }
}

fn split(layout: Layout, bytes: &[u8], parts: &mut Parts) -> Option<()> {
    let kernel = parts.kernel;
    let range = layout.range(bytes.len());
    let samples = &bytes[range.clone()];
    let wasted_bits = accelerated!(kernel, layout.wasted_bits_in(samples));
    let layout = Layout { wasted_bits, ..layout };
    parts.settings = layout.settings();
    for stream in parts.start(STREAMS, Chunking::Even(LONG_CHUNK_LEN)) {
        stream.clear();
    }
    // The last stream has the raw bits.
    parts.chunking[STREAMS - 1] = Chunking::Stored;
    let [prefix_and_suffix, predictors, shifts, highs, excesses, lows] =
        parts.streams_mut().ok()?;
    prefix_and_suffix.extend(bytes[..range.start].iter().chain(&bytes[range.end..]));

    let mut writer = ResidualWriter::new(shifts, highs, excesses, lows);
    let mut channels: Box<Channels> = Box::new([[0; _]; _]);
    let mut residuals = vec![0; SEGMENT_LEN];
    for segment in samples.chunks(SEGMENT_LEN * layout.sample_frame_len()) {
        let len = segment.len() / layout.sample_frame_len();
        accelerated!(kernel, {
            layout.load(segment, &mut channels);
            for values in &mut channels[..layout.channels] {
                let predictor = Predictor::fit(&values[ORDER..ORDER + len]);
                predictor.write(predictors);
                predictor.subtract(values, &mut residuals[..len]);
                writer.put(&residuals[..len]);
                values.copy_within(len..len + ORDER, 0);
            }
        });
    }
    Some(())
}

fn join(parts: &mut Parts, bytes: &mut [u8]) -> Result<(), Fault> {
    let layout = Layout::checked(parts, bytes.len())?;
    let kernel = parts.kernel;
    parts.with_padding::<STREAMS>(PADDING, |streams, [.., padded_lows]| {
        let [prefix_and_suffix, predictors, shifts, highs, excesses, _] = streams;
        let range = layout.range(bytes.len());
        check(
            prefix_and_suffix.len() + range.len() == bytes.len(),
            "its edges and samples do not make its length",
        )?;
        let (prefix, suffix) = prefix_and_suffix.split_at(range.start);
        bytes[..range.start].copy_from_slice(prefix);
        bytes[range.end..].copy_from_slice(suffix);

        let mut reader = ResidualReader::new(kernel, shifts, highs, excesses, padded_lows);
        let mut predictors = ByteReader(predictors);
        let mut channels: Box<Channels> = Box::new([[0; _]; _]);
        for segment in bytes[range].chunks_mut(SEGMENT_LEN * layout.sample_frame_len()) {
            let len = segment.len() / layout.sample_frame_len();
            for values in &mut channels[..layout.channels] {
                let predictor = Predictor::read(&mut predictors)?;
                accelerated!(kernel, reader.read(&mut values[ORDER..ORDER + len]))?;
                accelerated!(kernel, predictor.add(&mut values[..ORDER + len]));
                values.copy_within(len..len + ORDER, 0);
            }
            accelerated!(kernel, layout.store(&channels, segment));
        }
        check(predictors.0.is_empty(), "a predictor is left over")?;
        reader.finish()
    })
}
