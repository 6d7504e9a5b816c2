//! This module prints a report as aligned columns.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

/// A table, given by its headings. A heading that ends in `>` aligns its column to the right.
pub struct TextTable<'a, const N: usize>(pub [&'a str; N]);

impl<const N: usize> TextTable<'_, N> {
    /// The rows are made twice, to measure and to print them, so that they need not all be in memory.
    pub fn print<Rows: Iterator<Item = [String; N]>>(
        &self,
        rows: impl Fn() -> Rows,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let headings = self.0.map(|heading| heading.trim_end_matches('>').to_owned());
        let mut widths = headings.each_ref().map(|heading| heading.width());
        for row in rows() {
            for (width, cell) in widths.iter_mut().zip(&row) {
                *width = cell.width().max(*width);
            }
        }
        self.print_row(&headings, &widths, out)?;
        for row in rows() {
            self.print_row(&row, &widths, out)?;
        }
        Ok(())
    }

    fn print_row(
        &self,
        row: &[String; N],
        widths: &[usize; N],
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let cells = row.iter().enumerate().map(|(column, cell)| {
            let padding = " ".repeat(widths[column] - cell.width());
            if self.0[column].ends_with('>') { padding + cell } else { format!("{cell}{padding}") }
        });
        writeln!(out, "{}", Vec::from_iter(cells).join("  ").trim_end())
    }
}
