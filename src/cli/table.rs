//! The two forms of a report: aligned columns, and JSON.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

pub struct Table<const N: usize> {
    flush_right: [bool; N],
    rows: Vec<[String; N]>,
}

impl<const N: usize> Table<N> {
    /// A heading that ends in `>` makes its column flush right.
    pub fn new(headings: [&str; N]) -> Self {
        let first = headings.map(|heading| heading.trim_end_matches('>').to_owned());
        Self { flush_right: headings.map(|heading| heading.ends_with('>')), rows: vec![first] }
    }

    pub fn push(&mut self, row: [String; N]) {
        self.rows.push(row);
    }

    pub fn print(&self, out: &mut dyn Write) -> io::Result<()> {
        let widths: [usize; N] = std::array::from_fn(|column| {
            self.rows.iter().map(|row| row[column].width()).max().unwrap_or(0)
        });
        for row in &self.rows {
            let cells = row.iter().enumerate().map(|(column, cell)| {
                let gap = " ".repeat(widths[column] - cell.width());
                if self.flush_right[column] { gap + cell } else { format!("{cell}{gap}") }
            });
            writeln!(out, "{}", Vec::from_iter(cells).join("  ").trim_end())?;
        }
        Ok(())
    }
}

pub fn print_json(value: &serde_json::Value, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{value:#}")
}
