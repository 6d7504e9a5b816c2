//! "Sound"

use super::fields::{Fields, RawBits, must, zigzag};
use super::transforms::Streams;

pub fn decode(
    settings: [usize; 5],
    streams: &Streams,
    length: usize,
    see: &mut dyn FnMut(&str),
) -> Option<Vec<u8>> {
    let [lead, depth, channels, joint, spare] = settings;
    let [edges, predictors, shifts, highs, excesses, lows] = streams else { return None };
    must(joint < channels && spare <= 8 * depth - 8 && lead <= length)?;
    see(&format!("joint {joint}"));
    see(if spare > 0 { "spare bits" } else { "no spare bits" });
    let moments = (length - lead) / (depth * channels);
    must(edges.len() + moments * depth * channels == length)?;
    let [mut predictors, mut shifts, mut highs, mut excesses] =
        [predictors, shifts, highs, excesses].map(|it| Fields(it));
    let (mut lows, mut values) = (RawBits(lows, 0), vec![vec![0_i32; 12]; channels]);
    for stretch in (0..moments).step_by(4096) {
        for values in &mut values {
            let scale = predictors.unsigned(1).filter(|&scale| scale <= 15)?;
            let weights: Vec<i64> = (0..12)
                .map(|_| predictors.at_most(65_535).map(|it| zigzag(it as u64)))
                .collect::<Option<_>>()?;
            let mut shift = 0;
            for index in 0..4096.min(moments - stretch) {
                if index % 256 == 0 {
                    shift =
                        shifts.unsigned(1).filter(|&shift| shift <= 24 || shift == 255)? as usize;
                    see(if shift == 255 { "silent group" } else { "group" });
                }
                let mut residual = 0;
                if shift != 255 {
                    let mut high = highs.unsigned(1)?;
                    if high == 255 {
                        see("excess");
                        high += excesses.at_most(u32::MAX as usize)? as u64;
                    }
                    residual = zigzag(((high << shift) + lows.number(shift)?) % (1 << 32));
                }
                let sum: i64 = weights
                    .iter()
                    .zip(values.iter().rev())
                    .map(|(weight, &value)| weight * i64::from(value))
                    .sum();
                values.push((residual + sum.div_euclid(1 << scale)) as i32);
            }
        }
    }
    lows.end()?;
    must([predictors, shifts, highs, excesses].iter().all(|rest| rest.0.is_empty()))?;

    let mut output = edges[..lead].to_vec();
    for moment in 12..12 + moments {
        let mut samples = Vec::from_iter(values.iter().map(|values| i64::from(values[moment])));
        if joint == 1 {
            let right = samples[0] - samples[1].div_euclid(2);
            samples = vec![right + samples[1], right];
        }
        samples.iter().for_each(|sample| output.extend(&(sample << spare).to_le_bytes()[..depth]));
    }
    output.extend(&edges[lead..]);
    Some(output)
}
