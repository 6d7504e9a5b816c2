//! Writes values that are made of digits: in shapes, as times, in a notation, or as hexadecimal bytes.
//!
//! Shapes take nearly any such value. The other kinds need the extended method, so they are kept for a
//! list that is long enough for the gain to matter. A notation must also beat shapes on a sample.

use super::ColumnWriter;
use crate::kernel::accelerated;
use crate::method::Chunking;
use crate::method::records::notation::hex_bytes::Mask;
use crate::method::records::notation::{Decimal, Format, Hex, Notation};
use crate::method::records::shapes::ParsedNumbers;
use crate::method::records::shapes::clock::{Clock, HOURS_PER_DAY};
use crate::method::records::statistics::{self, Content};
use crate::method::records::value::{Value, len_of, prefetch_ahead, text_of, total_len, value};
use crate::method::records::window::WINDOW;
use crate::method::records::{ListKind, dictionary};
use crate::method::sample::middle;
use crate::method::sequence::{common_factor, estimate_bits, estimate_number_bits};

/// A shorter list keeps to shapes and text.
const MIN_EXTENDED_LEN: usize = 48;

/// A notation or a mask is fitted to so many values from all over the list.
const FITTING_SAMPLE_LEN: usize = 32;

/// The kinds are compared on a run of consecutive values from each third of the list. One run may be unlike the rest.
const TRIAL_RUNS: usize = 3;
const TRIAL_RUN_LEN: usize = 64;

/// What a byte of text is taken to cost in an exception, or in a shape that is new.
const BITS_PER_TEXT_BYTE: u64 = 4;

/// Another kind must save one part in so many of what shapes take.
const MIN_SAVING_ONE_IN: u64 = 32;

/// A clock is fitted to so many numbers, of which one in so many may be no time.
const CLOCK_SAMPLE_LEN: usize = 128;
const MAX_MISFITS_ONE_IN: usize = 16;

/// One time in so many may be made an exception, for the others' common factor.
const MAX_STRAYS_ONE_IN: usize = 128;

/// What an entry of a dictionary of times is taken to cost.
const BITS_PER_TIME_ENTRY: u64 = 10;

impl<'a> ColumnWriter<'a> {
    /// Returns whether the values are numbers, and have been written.
    pub(super) fn write_if_numbers(
        &mut self,
        values: &[Value],
        content: Content,
        depth: usize,
    ) -> Option<bool> {
        if values.len() >= MIN_EXTENDED_LEN {
            let sample = statistics::sample(values, FITTING_SAMPLE_LEN);
            let samples = Vec::from_iter(sample.map(|value| text_of(self.bytes, value)));
            if content == Content::Numeric
                && let Some(format) = self.best_format(values, &samples)
            {
                self.write_printed(values, format, depth)?;
                return Some(true);
            }
            if let Some(mask) = Mask::fitted_to(&samples) {
                self.write_hex_bytes(values, &mask, depth)?;
                return Some(true);
            }
        }
        if content == Content::Numeric
            && let Some(parsed) = self.parse(values)
        {
            match self.best_clock(&parsed) {
                Some(clock) => self.write_times(values, parsed, clock, depth)?,
                None => {
                    self.begin(ListKind::Numbers);
                    self.write_shapes(values, parsed)?;
                }
            }
            return Some(true);
        }
        Some(false)
    }

    fn parse(&mut self, values: &[Value]) -> Option<ParsedNumbers> {
        let kernel = self.out.kernel;
        let mut parsed = ParsedNumbers::with_capacity(values.len(), self.out.pool);
        accelerated!(kernel, |kernel| parsed.parse(kernel, self.bytes, values))?;
        Some(parsed)
    }

    fn write_shapes(&mut self, values: &[Value], parsed: ParsedNumbers) -> Option<()> {
        let ParsedNumbers { mut shapes, shape_ids, numbers, numeric_values } = parsed;
        self.text_len += total_len(&numeric_values);
        self.out.put(shapes.values.len());
        shapes.text.extend([0; WINDOW]);
        self.write_text(&shapes.text, &shapes.values)?;
        self.out.write_ids(shape_ids, shapes.values.len(), values, None);
        self.out.write_numbers(numbers, &numeric_values);
        Some(())
    }

    /// The clock on which nearly all of a sample of the numbers are times, if there is one.
    fn best_clock(&self, parsed: &ParsedNumbers) -> Option<Clock> {
        let count = parsed.numbers.len();
        if count < MIN_EXTENDED_LEN {
            return None;
        }
        let clock = Clock::fitted_to(text_of(self.bytes, parsed.numeric_values[count / 2]))?;
        let sample = parsed.numbers.iter().step_by(count.div_ceil(CLOCK_SAMPLE_LEN));
        let misfits = |clock: Clock| {
            sample.clone().filter(|&&number| clock.to_ticks(number).is_none()).count()
        };
        let clocks = HOURS_PER_DAY.map(|hours| Clock::new(clock.fraction_digits(), hours));
        let best = clocks.into_iter().min_by_key(|&clock| misfits(clock))?;
        (misfits(best) <= sample.len() / MAX_MISFITS_ONE_IN).then_some(best)
    }

    fn write_times(
        &mut self,
        values: &[Value],
        mut parsed: ParsedNumbers,
        clock: Clock,
        depth: usize,
    ) -> Option<()> {
        let mut misfits = parsed.count_ticks(clock);
        misfits.extend(off_the_step(&parsed));
        misfits.sort_unstable();
        self.begin(ListKind::Times);
        self.out.put(clock.fraction_digits());
        self.out.put(usize::from(clock.hours_per_day == HOURS_PER_DAY[1]));
        // The values of a sorted dictionary are not in the order of their positions.
        let division = self.divide(values, |value| misfits.binary_search(&value).is_err());
        if !division.exceptions.is_empty() {
            parsed = self.parse(&division.fitting)?;
            parsed.count_ticks(clock);
        }
        self.write_exceptions(values, division.flags, &division.exceptions, depth)?;
        self.write_shapes(&division.fitting, parsed)
    }

    fn write_exceptions(
        &mut self,
        values: &[Value],
        flags: Vec<u64>,
        exceptions: &[Value],
        depth: usize,
    ) -> Option<()> {
        self.out.write_flags(flags, values);
        self.write_list(exceptions, depth + 1)
    }

    /// Whether the values are times, and take less as such than with a dictionary.
    pub(super) fn are_better_as_times(&mut self, values: &[Value]) -> bool {
        let middle = text_of(self.bytes, values[values.len() / 2]);
        if values.len() < MIN_EXTENDED_LEN || Clock::fitted_to(middle).is_none() {
            return false;
        }
        let sample = &values[self.effort.sample_range(values.len())];
        let Some(mut parsed) = self.parse(sample) else { return false };
        let Some(clock) = self.best_clock(&parsed) else { return false };
        parsed.count_ticks(clock);
        let mut ids = Vec::new();
        let Some(words) =
            dictionary::intern(self.bytes, sample, &mut ids, self.table, |_, _| false)
        else {
            return false;
        };
        let dictionary_bits =
            self.out.estimate_id_bits(&ids, words.len()) + BITS_PER_TIME_ENTRY * words.len() as u64;
        estimate_shapes(&parsed) < dictionary_bits
    }

    /// The format that takes the least on a trial, if that is less than shapes take.
    fn best_format(&mut self, values: &[Value], samples: &[&'a [u8]]) -> Option<Format<'a>> {
        let formats = Format::candidates(samples);
        if formats.is_empty() {
            return None;
        }
        let thirds = values.chunks(values.len().div_ceil(TRIAL_RUNS));
        let runs = thirds.map(|third| &third[middle(third.len(), TRIAL_RUN_LEN)]);
        let trial = &Vec::from_iter(runs).concat();
        // As text, each value also has a terminator, which is rare enough to cost as much as two digits.
        let text_bits = BITS_PER_TEXT_BYTE * (total_len(trial) + 2 * trial.len()) as u64;
        let shape_bits = self.parse(trial).map_or(text_bits, |parsed| estimate_shapes(&parsed));
        let estimates =
            formats.into_iter().map(|format| (estimate_format(self.bytes, trial, format), format));
        let (bits, format) = estimates.min_by_key(|&(bits, _)| bits)?;
        (bits < shape_bits - shape_bits / MIN_SAVING_ONE_IN).then_some(format)
    }

    fn write_printed(&mut self, values: &[Value], format: Format, depth: usize) -> Option<()> {
        let bytes = self.bytes;
        let mut numbers = self.out.pool.with_capacity(values.len());
        let division = self.divide(
            values,
            #[inline(always)]
            |value| {
                format.parse(text_of(bytes, value)).map(|number| numbers.push(number)).is_some()
            },
        );
        self.begin(ListKind::Printed);
        let fields = match format.notation {
            Notation::Decimal(Decimal { scale, min_decimals, width }) => {
                vec![0, scale, min_decimals, width]
            }
            Notation::Hex(Hex { case, min_digits }) => vec![1, case as usize, min_digits - 1],
            Notation::Float => vec![2],
        };
        for field in fields {
            self.out.put(field);
        }
        self.write_own_text(&[format.prefix, format.suffix])?;
        self.text_len += total_len(&division.fitting);
        self.write_exceptions(values, division.flags, &division.exceptions, depth)?;
        self.out.write_numbers(numbers, &division.fitting);
        Some(())
    }

    fn write_hex_bytes(&mut self, values: &[Value], mask: &Mask, depth: usize) -> Option<()> {
        let bytes = self.bytes;
        let mut packed = Vec::with_capacity(values.len() * mask.packed_len());
        let division = self.divide(
            values,
            #[inline(always)]
            |value| mask.pack(text_of(bytes, value), &mut packed),
        );
        self.begin(ListKind::HexBytes);
        self.out.put(mask.case as usize);
        self.write_own_text(&[&mask.text])?;
        self.text_len += total_len(&division.fitting);
        self.write_exceptions(values, division.flags, &division.exceptions, depth)?;
        let stream = self.out.add_stream(Chunking::Fitted);
        *self.out.stream(stream) = packed;
        self.out.put(stream);
        Some(())
    }

    /// Offers each value to `take`, which says whether it fits.
    #[inline(always)]
    fn divide(&mut self, values: &[Value], mut take: impl FnMut(Value) -> bool) -> Division {
        let flags = self.out.pool.with_capacity(values.len());
        let mut division =
            Division { flags, fitting: Vec::with_capacity(values.len()), exceptions: Vec::new() };
        accelerated!(self.out.kernel, {
            for (index, &value) in values.iter().enumerate() {
                prefetch_ahead(self.bytes, values, index);
                let fits = take(value);
                division.flags.push(u64::from(!fits));
                if fits { division.fitting.push(value) } else { division.exceptions.push(value) }
            }
        });
        division
    }

    /// Writes a list of texts that are not the block's.
    fn write_own_text(&mut self, texts: &[&[u8]]) -> Option<()> {
        let mut joined = Vec::new();
        let mut values = Vec::new();
        for &text in texts {
            values.push(value(joined.len(), text.len()));
            joined.extend(text);
        }
        joined.extend([0; WINDOW]);
        self.write_text(&joined, &values)
    }
}

/// The values of a list that fit its kind, and those that do not.
struct Division {
    /// One for each value, which is 1 for an exception.
    flags: Vec<u64>,
    fitting: Vec<Value>,
    exceptions: Vec<Value>,
}

/// The few times that are not whole minutes or days, if the others are. A line that the block's end has cut
/// gives such a one, which would cost all others their common factor.
fn off_the_step(parsed: &ParsedNumbers) -> Vec<Value> {
    let ParsedNumbers { numbers, numeric_values, .. } = parsed;
    let step = common_factor(numbers[middle(numbers.len(), CLOCK_SAMPLE_LEN)].iter().copied());
    if step == 1 {
        return Vec::new();
    }
    let pairs = numbers.iter().zip(numeric_values);
    let strays = pairs.filter(|(number, _)| !number.is_multiple_of(step)).map(|(_, &value)| value);
    let max_count = numbers.len() / MAX_STRAYS_ONE_IN;
    let strays = Vec::from_iter(strays.take(max_count + 1));
    if strays.len() <= max_count { strays } else { Vec::new() }
}

fn estimate_shapes(parsed: &ParsedNumbers) -> u64 {
    estimate_bits(parsed.shape_ids.iter().copied()) + estimate_number_bits(&parsed.numbers)
}

fn estimate_format(bytes: &[u8], values: &[Value], format: Format) -> u64 {
    let parsed = Vec::from_iter(values.iter().map(|&value| format.parse(text_of(bytes, value))));
    let numbers = Vec::from_iter(parsed.iter().copied().flatten());
    let mut exception_bits = 0;
    for (&value, number) in values.iter().zip(&parsed) {
        if number.is_none() && !statistics::is_null(bytes, value) {
            exception_bits += BITS_PER_TEXT_BYTE * len_of(value) as u64;
        }
    }
    let flag_bits = estimate_bits(parsed.iter().map(|number| number.is_none().into()));
    flag_bits + exception_bits + estimate_number_bits(&numbers)
}
