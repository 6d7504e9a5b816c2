//! The columns that a scan finds, and leaving out those that say nothing.

use super::dialect::Key;
use super::value::{Value, are_equal, len_of};

/// A constant's text is repeated in several edges only if each is taken about so many times.
const STEPS_PER_COPY: usize = 64;

/// The text between two values, where it first stood, and the column of the second.
#[derive(Clone, Copy, Default)]
pub struct Edge {
    pub start: u32,
    pub len: u32,
    pub target: u32,
}

/// From this value of a column on, this edge was taken.
#[derive(Clone, Copy)]
pub struct Turn {
    pub value: u32,
    pub edge: u32,
}

#[derive(Default)]
pub struct Column {
    pub values: Vec<Value>,
    /// The edge that was taken last, which is tried first.
    pub last: Option<Edge>,
    pub edges: Vec<Edge>,
    pub turns: Vec<Turn>,
    pub key: Key,
}

/// A column with one value throughout is only more text for the edges around it, and a reader is
/// spared its steps. It is left without edges.
///
/// Wherever an edge first stood, the constant stood next to it. So an edge grows by its bounds alone.
#[inline(always)]
pub fn fuse_constants(columns: &mut [Column], bytes: &[u8]) {
    let mut ways_in = vec![0; columns.len()];
    columns.iter().flat_map(|it| &it.edges).for_each(|edge| ways_in[edge.target as usize] += 1);
    let mut are_constant = vec![false; columns.len()];
    for (index, Column { values, edges, .. }) in columns.iter().enumerate().skip(1) {
        let copies = ways_in[index] * edges.len();
        let mut rest = values.iter().rev();
        are_constant[index] = copies == 1 || copies <= values.len() / STEPS_PER_COPY;
        while are_constant[index]
            && let Some(&value) = rest.next()
        {
            are_constant[index] = are_equal(bytes, values[0], value);
        }
    }
    pass_through(columns, &are_constant);
    for index in 0..columns.len() {
        if let [edge] = columns[index].edges[..]
            && let target = edge.target as usize
            && are_constant[target]
            && columns[target].values.len() == columns[index].values.len()
            && let Ok([column, constant]) = columns.get_disjoint_mut([index, target])
        {
            take_choices(column, edge, constant);
        }
    }
}

/// Leads every edge on through the constants that have only one way out.
fn pass_through(columns: &mut [Column], are_constant: &[bool]) {
    let exits =
        Vec::from_iter(columns.iter_mut().zip(are_constant).map(|(column, &is_constant)| {
            let exit = (is_constant && column.edges.len() == 1).then(|| column.edges.remove(0))?;
            Some(Edge { len: len_of(column.values[0]) as u32 + exit.len, ..exit })
        }));
    for edge in columns.iter_mut().flat_map(|column| &mut column.edges) {
        while let Some(exit) = exits[edge.target as usize] {
            edge.len += exit.len;
            edge.target = exit.target;
        }
    }
}

/// The column's one edge is the only way to the constant, whose choices it can therefore make.
fn take_choices(column: &mut Column, edge: Edge, constant: &mut Column) {
    let before = edge.len + len_of(constant.values[0]) as u32;
    let longer = |exit: Edge| Edge { start: exit.start - before, len: before + exit.len, ..exit };
    column.edges = constant.edges.drain(..).map(longer).collect();
    column.turns = std::mem::take(&mut constant.turns);
}
