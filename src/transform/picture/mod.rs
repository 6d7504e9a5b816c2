//! Uncompressed pictures, in any container or none.
//!
//! Each colour becomes a plane, with green taken out of red and blue. Each sample is predicted
//! from its neighbours to the left and above, and only the miss is coded. The rows are found from
//! the pixels themselves, and every byte that is not a pixel of a whole row is kept as it is.

mod find;
mod layout;
mod planes;

pub use find::find;
pub use layout::Layout;
pub use planes::{join, split};
