//! Reads the lists whose values are shapes filled with digits: numbers and times.

use std::hint::select_unpredictable;
use std::iter;

use super::{ColumnReader, TOO_MUCH_TEXT, are_all_below};
use crate::error::{Fault, check};
use crate::kernel::accelerated;
use crate::method::records::shapes::clock::{Clock, HOURS_PER_DAY, MAX_FRACTION_DIGITS};
use crate::method::records::shapes::digits::{self, BATCH, MAX_NUMBER};
use crate::method::records::shapes::{MAX_SHAPES, TemplateCache, has_blanks};
use crate::method::records::value::{Value, text_of, value};
use crate::method::records::window::WINDOW;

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
            return self.fill_shapes(&shapes, iter::repeat_n(0, count), clock);
        }
        let ids = self.input.read(count)?;
        check(are_all_below(&ids, shape_count as u64), BAD_SHAPE_ID)?;
        if takes_number.contains(&false) {
            self.fill_some_shapes(&shapes, &takes_number, &ids, clock)?;
        } else {
            self.fill_shapes(&shapes, ids.iter().copied(), clock)?;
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
        self.fill_shapes(shapes, numeric_ids[..numeric_count].iter().copied(), clock)?;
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

    /// Reads a number for each id, and appends that id's shape filled with it.
    fn fill_shapes(
        &mut self,
        shapes: &[Value],
        mut ids: impl ExactSizeIterator<Item = u64>,
        clock: Option<Clock>,
    ) -> Result<(), Fault> {
        let kernel = self.input.kernel;
        let mut numbers = self.input.read(ids.len())?;
        self.reserve_text(numbers.len() * WINDOW)?;
        let mut templates = TemplateCache::new(shapes);
        let text_end = self.text.len().min(self.max_text_len + WINDOW);
        let text = &mut self.text[..text_end];
        let mut position = self.text_len;
        accelerated!(kernel, {
            let mut batch = [[0; _]; BATCH];
            let mut values = [0; BATCH];
            for numbers in numbers.chunks_mut(BATCH) {
                check(are_all_below(numbers, MAX_NUMBER + 1), TOO_MANY_DIGITS)?;
                if let Some(clock) = clock {
                    clock.to_digits(numbers);
                    check(are_all_below(numbers, MAX_NUMBER + 1), TOO_MANY_DIGITS)?;
                }
                digits::from_numbers(numbers, &mut batch);
                for ((output, digits), id) in
                    values.iter_mut().zip(&batch[..numbers.len()]).zip(&mut ids)
                {
                    let template =
                        templates.get(text, id as usize, digits::significant_len(digits));
                    let template = template.ok_or(Fault("a number is too long for its shape"))?;
                    let window = text.get_mut(position..).and_then(<[u8]>::first_chunk_mut);
                    template.fill(kernel, *digits, window.ok_or(Fault(TOO_MUCH_TEXT))?);
                    *output = value(position, template.len);
                    position += template.len;
                }
                self.values.extend(values[..numbers.len()].iter().copied())?;
            }
            Ok(())
        })?;
        self.text_len = position;
        self.input.pool.recycle(numbers);
        check(self.text_len <= self.max_text_len, TOO_MUCH_TEXT)
    }
}
