//! Reads the lists whose values are shapes filled with digits: numbers and times.

use std::hint::select_unpredictable;

use super::{ColumnReader, TOO_MUCH_TEXT, are_all_below};
use crate::error::{Fault, check};
use crate::kernel::{Kernel, accelerated};
use crate::method::records::shapes::clock::{Clock, HOURS_PER_DAY, MAX_FRACTION_DIGITS};
use crate::method::records::shapes::digits::{self, BATCH, Digits, MAX_NUMBER};
use crate::method::records::shapes::{MAX_SHAPES, Template, TemplateCache, has_blanks};
use crate::method::records::value::{Value, text_of, value};
use crate::method::records::window::{WINDOW, are_all_within};

const BAD_CLOCK: &str = "a column's clock is unknown";
const BAD_SHAPE_ID: &str = "an id goes beyond its column's shapes";
const TOO_MANY_DIGITS: &str = "a number has too many digits";

impl ColumnReader<'_> {
    pub(super) fn read_times(&mut self, count: usize, depth: usize) -> Result<(), Fault> {
        let fraction_digits = self.input.field(MAX_FRACTION_DIGITS, BAD_CLOCK)?;
        let day = self.input.field(HOURS_PER_DAY.len() - 1, BAD_CLOCK)?;
        let clock = Clock::new(fraction_digits, HOURS_PER_DAY[day]);
        self.read_with_exceptions(count, depth, |reader, count| {
            reader.read_numbers(count, depth, Some(clock))
        })
    }

    pub(super) fn read_numbers(
        &mut self,
        count: usize,
        depth: usize,
        clock: Option<Clock>,
    ) -> Result<(), Fault> {
        let shape_count =
            self.input.field(count.min(MAX_SHAPES), "a column has too many shapes")?;
        let shapes = self.read_auxiliary(shape_count, depth)?;
        let takes_number =
            Vec::from_iter(shapes.iter().map(|&shape| has_blanks(text_of(self.text, shape))));
        // Most lists have one shape, and then each value has a number.
        let has_one_shape = takes_number == [true];
        if has_one_shape && let Some(id) = self.input.read_if_constant(count)? {
            check(id == 0, BAD_SHAPE_ID)?;
            return self.fill_shapes(&shapes, count, None, clock);
        }
        let ids = self.input.read(count)?;
        check(are_all_below(&ids, shape_count as u64), BAD_SHAPE_ID)?;
        if takes_number.contains(&false) {
            self.fill_some_shapes(&shapes, &takes_number, &ids, clock)?;
        } else {
            self.fill_shapes(&shapes, count, Some(&ids), clock)?;
        }
        self.input.pool.recycle(ids);
        Ok(())
    }

    /// Appends a value for each id: its shape, filled with the next number if it takes one.
    fn fill_some_shapes(
        &mut self,
        shapes: &[Value],
        takes_number: &[bool],
        ids: &[u64],
        clock: Option<Clock>,
    ) -> Result<(), Fault> {
        let mut numeric_ids = self.input.vector_for(ids.len())?;
        numeric_ids.resize(ids.len(), 0)?;
        // To avoid a branch, every id is stored, and one without a number is overwritten by the next.
        let mut numeric_count = 0;
        for &id in ids {
            numeric_ids[numeric_count] = id;
            numeric_count += usize::from(takes_number[id as usize]);
        }
        let first = self.values.len();
        self.fill_shapes(shapes, numeric_count, Some(&numeric_ids), clock)?;
        self.input.pool.recycle(numeric_ids);

        // From the back, each filled shape moves to its place.
        self.values.resize(first + ids.len(), 0)?;
        let values = &mut self.values[first..];
        for (index, &id) in ids.iter().enumerate().rev() {
            let is_numeric = takes_number[id as usize];
            numeric_count -= usize::from(is_numeric);
            values[index] =
                select_unpredictable(is_numeric, values[numeric_count], shapes[id as usize]);
        }
        Ok(())
    }

    /// Reads `count` numbers, and appends for each the shape of its id, filled with it.
    /// Without ids, all take the first shape.
    fn fill_shapes(
        &mut self,
        shapes: &[Value],
        count: usize,
        ids: Option<&[u64]>,
        clock: Option<Clock>,
    ) -> Result<(), Fault> {
        let mut numbers = self.input.read(count)?;
        self.reserve_text(count * WINDOW)?;
        let text_end = self.text.len().min(self.max_text_len + WINDOW);
        let text = &mut self.text[..text_end];
        let values = &mut *self.values;
        let start = self.text_len;
        self.text_len = accelerated!(self.input.kernel, |kernel| {
            let mut printer = Printer::new(kernel, shapes, text, start);
            let mut printed = [0; BATCH];
            for (numbers, first) in numbers.chunks_mut(BATCH).zip((0..).step_by(BATCH)) {
                if let Some(clock) = clock {
                    check(are_all_below(numbers, MAX_NUMBER + 1), TOO_MANY_DIGITS)?;
                    clock.to_digits(numbers);
                }
                check(are_all_below(numbers, MAX_NUMBER + 1), TOO_MANY_DIGITS)?;
                let ids = ids.map_or(&[0; BATCH][..], |ids| &ids[first..]);
                let printed = &mut printed[..numbers.len()];
                printer.print(numbers, &ids[..numbers.len()], printed)?;
                values.extend(printed.iter().copied())?;
            }
            Ok(printer.position)
        })?;
        self.input.pool.recycle(numbers);
        check(self.text_len <= self.max_text_len, TOO_MUCH_TEXT)
    }
}

/// Prints numbers in their shapes, a batch at a time.
struct Printer<'a> {
    kernel: Kernel,
    templates: TemplateCache<'a>,
    digits: [Digits; BATCH],
    /// The shapes lie before `position`, and the numbers are printed from there on.
    text: &'a mut [u8],
    position: usize,
}

impl<'a> Printer<'a> {
    #[inline(always)]
    fn new(kernel: Kernel, shapes: &'a [Value], text: &'a mut [u8], position: usize) -> Self {
        Self { kernel, templates: TemplateCache::new(shapes), digits: [[0; _]; _], text, position }
    }

    /// The numbers must be at most [`MAX_NUMBER`], and at least one. The three slices are equally long.
    #[inline(always)]
    fn print(&mut self, numbers: &[u64], ids: &[u64], values: &mut [Value]) -> Result<(), Fault> {
        digits::from_numbers(numbers, &mut self.digits);
        let mut position = self.position;
        if let Some(template) = self.common_template(numbers, ids) {
            for (printed, &digits) in values.iter_mut().zip(&self.digits) {
                *printed = fill(self.kernel, &template, digits, self.text, &mut position)?;
            }
        } else {
            for ((printed, &digits), &id) in values.iter_mut().zip(&self.digits).zip(ids) {
                let template =
                    self.templates.get(self.text, id as usize, digits::significant_len(&digits));
                let template = template.ok_or(Fault("a number is too long for its shape"))?;
                *printed = fill(self.kernel, template, digits, self.text, &mut position)?;
            }
        }
        self.position = position;
        Ok(())
    }

    /// The first number's template, if it suits all the others too, as it does for most times and counters.
    #[inline(always)]
    fn common_template(&mut self, numbers: &[u64], ids: &[u64]) -> Option<Template> {
        let digit_count = digits::significant_len(&self.digits[0]);
        let template = *self.templates.get(self.text, ids[0] as usize, digit_count)?;
        let (min, max) = template.numbers;
        let other_ids = ids.iter().fold(0, |all, id| all | id ^ ids[0]);
        (are_all_within(numbers, min, max) && other_ids == 0).then_some(template)
    }
}

/// Prints one number at the position, and moves that past it.
#[inline(always)]
fn fill(
    kernel: Kernel,
    template: &Template,
    digits: Digits,
    text: &mut [u8],
    position: &mut usize,
) -> Result<Value, Fault> {
    let window = text.get_mut(*position..).and_then(<[u8]>::first_chunk_mut);
    template.fill(kernel, digits, window.ok_or(Fault(TOO_MUCH_TEXT))?);
    let printed = value(*position, template.len);
    *position += template.len;
    Ok(printed)
}
