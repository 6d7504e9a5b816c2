//! Encodes uncompressed pictures, in any container or none.
//!
//! Each channel becomes a plane, with green subtracted from red and blue. Each sample is predicted
//! from its neighbours to the left and above, and only the residual is kept. Every byte that is not
//! in a pixel of a whole row stays as it is.
//!
//! [`find()`] works out a [`Layout`] from the pixels themselves, with the help of [`stride`],
//! [`extent`] and [`compare`]. Given that layout, [`planes`] does the transform and its inverse.

mod compare;
mod extent;
mod find;
mod layout;
mod planes;
mod stride;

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
        let layout = Layout::checked(parts, bytes.len(), self.low_first).ok()?;
        planes::split(layout, bytes, parts)
    }
}
