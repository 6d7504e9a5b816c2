//! Sound: samples of 16 or 24 bits, in one channel or two.
//!
//! Each stretch of a channel gets weights that predict a sample from those before it. Of the misses,
//! the high bits are left to Huffman, and the low ones, which are noise, stay raw.

mod find;
mod layout;
mod predictor;
mod residuals;

use find::guess;
pub use layout::Layout;
use predictor::{ORDER, Predictor, STRETCH};
use residuals::{MissReader, MissWriter};

use super::bit_fields::PADDING;
use super::descriptor::{Body, Kind, Method, Transform};
use super::parts::{Chunking, Parts};
use crate::base::varint::ByteReader;
use crate::error::{Fault, check};
use crate::kernel::accelerated;
use crate::packing::LONG_CHUNK;

const STREAMS: usize = 6;

/// For each channel, a stretch of values behind the last few of the stretch before.
type Channels = [[i32; ORDER + STRETCH]; 2];

pub static METHODS: [Method; 1] = [Method {
    kind: Kind::Sound,
    estimate: Some(guess),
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

fn split(guessed: Layout, bytes: &[u8], parts: &mut Parts) -> Option<()> {
    let (samples, kernel) = (&bytes[guessed.range(bytes.len())], parts.kernel);
    let layout =
        Layout { spare_bits: accelerated!(kernel, guessed.spare_bits_in(samples)), ..guessed };
    parts.settings = layout.settings();
    parts.start(STREAMS, Chunking::Even(LONG_CHUNK)).iter_mut().for_each(Vec::clear);
    parts.chunking[STREAMS - 1] = Chunking::Stored;
    let [edges, predictors, shifts, highs, excesses, lows] = parts.streams_mut().ok()?;
    edges.extend(bytes[..layout.lead].iter().chain(&bytes[layout.lead + samples.len()..]));
    let mut writer = MissWriter::new(shifts, highs, excesses, lows);
    let (mut channels, mut misses): (Box<Channels>, _) = (Box::new([[0; _]; _]), vec![0; STRETCH]);
    for stretch in samples.chunks(STRETCH * layout.moment_len()) {
        let len = stretch.len() / layout.moment_len();
        accelerated!(kernel, {
            layout.load(stretch, &mut channels);
            for values in &mut channels[..layout.channels] {
                let predictor = Predictor::fit(&values[ORDER..ORDER + len]);
                predictor.write(predictors);
                predictor.subtract(values, &mut misses[..len]);
                writer.put(&misses[..len]);
                values.copy_within(len..len + ORDER, 0);
            }
        });
    }
    Some(())
}

fn join(parts: &mut Parts, bytes: &mut [u8]) -> Result<(), Fault> {
    let (layout, kernel) = (Layout::checked(parts, bytes.len())?, parts.kernel);
    parts.with_padding(PADDING, |[edges, predictors, shifts, highs, excesses, _], [.., lows]| {
        let range = layout.range(bytes.len());
        check(
            edges.len() + range.len() == bytes.len(),
            "its edges and samples do not make its length",
        )?;
        bytes[..range.start].copy_from_slice(&edges[..range.start]);
        bytes[range.end..].copy_from_slice(&edges[range.start..]);
        let mut reader = MissReader::new(kernel, shifts, highs, excesses, lows);
        let (mut channels, mut predictors): (Box<Channels>, _) =
            (Box::new([[0; _]; _]), ByteReader(predictors));
        for stretch in bytes[range].chunks_mut(STRETCH * layout.moment_len()) {
            let len = stretch.len() / layout.moment_len();
            for values in &mut channels[..layout.channels] {
                let predictor = Predictor::read(&mut predictors)?;
                accelerated!(kernel, reader.read(&mut values[ORDER..ORDER + len]))?;
                accelerated!(kernel, predictor.add(&mut values[..ORDER + len]));
                values.copy_within(len..len + ORDER, 0);
            }
            accelerated!(kernel, layout.store(&channels, stretch));
        }
        check(predictors.0.is_empty(), "a predictor is left over")?;
        reader.finish()
    })
}
