//! Aligned columns.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

/// The headings. One that ends in `>` makes its column flush right.
pub struct TextTable<'a, const N: usize>(pub [&'a str; N]);

impl<const N: usize> TextTable<'_, N> {
    /// The rows are made twice, to measure and to print them, so that they need not all be in memory.
    pub fn print<Rows: Iterator<Item = [String; N]>>(
        &self,
        rows: impl Fn() -> Rows,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let all = || {
            std::iter::once(self.0.map(|heading| heading.trim_end_matches('>').to_owned()))
                .chain(rows())
        };
        let widths = all().fold([0; N], |widths, row| {
            std::array::from_fn(|column| widths[column].max(row[column].width()))
        });
        for row in all() {
            let cells = row.iter().enumerate().map(|(column, cell)| {
                let gap = " ".repeat(widths[column] - cell.width());
                if self.0[column].ends_with('>') { gap + cell } else { format!("{cell}{gap}") }
            });
            writeln!(out, "{}", Vec::from_iter(cells).join("  ").trim_end())?;
        }
        Ok(())
    }
}
