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
use planes::join;

use super::descriptor::{Body, Kind, Method, Transform};
use super::parts::Parts;

/// With a sample's highest byte first, and with its lowest.
pub static METHODS: [Method; 2] = [
    Method { kind: Kind::Pixels, ..Method::new(3, "picture", Body::Streams(join::<false>)) },
    Method { kind: Kind::Pixels, ..Method::new(13, "picture", Body::Streams(join::<true>)) },
];

impl Transform for Layout {
    fn methods(&self) -> &'static [Method] {
        std::slice::from_ref(&METHODS[usize::from(self.low_first)])
    }

    fn split(&self, bytes: &[u8], parts: &mut Parts) -> Option<()> {
        parts.settings = self.settings();
        planes::split(Layout::checked(parts, bytes.len(), self.low_first).ok()?, bytes, parts)
    }
}
