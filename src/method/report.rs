//! What a decoder notes of the columns that it reads, if it is asked to show its work.

/// A column of the `records` method, from [`Codec::columns`](crate::Codec::columns).
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Column {
    /// The name that stands before its values, or else their place in the row, such as `field 3`.
    /// The wording may change.
    pub label: Vec<u8>,
    /// One of its values.
    pub example: Vec<u8>,
    /// The number of its values.
    pub values: u64,
    /// The steps by which they are coded, outermost first, such as `dictionary`. The wording may change.
    pub coding: Vec<&'static str>,
    /// About how many compressed bytes they take, with the choice of the text after each. Where columns
    /// share a stream, its size is divided by their shares of its bytes.
    pub compressed_len: u64,
}

#[derive(Default)]
pub struct Report {
    /// What each stream of the current body takes in the input.
    pub stream_sizes: Vec<usize>,
    /// The columns of each body so far.
    pub bodies: Vec<Vec<Column>>,
}
