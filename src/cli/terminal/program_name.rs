//! The name that the program was started under. With one of gzip's, it behaves as that does.

use std::path::Path;
use std::sync::OnceLock;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Name {
    Huff,
    Gzip,
    Gunzip,
    Zcat,
}

impl Name {
    pub fn own() -> Self {
        static OWN: OnceLock<Name> = OnceLock::new();
        *OWN.get_or_init(|| {
            let path = std::env::args_os().next().unwrap_or_default();
            let stem = Path::new(&path).file_stem().unwrap_or_default();
            let mut others = [Self::Gzip, Self::Gunzip, Self::Zcat].into_iter();
            others.find(|name| stem.eq_ignore_ascii_case(name.text())).unwrap_or(Self::Huff)
        })
    }

    pub fn is_gzips() -> bool {
        Self::own() != Self::Huff
    }

    pub fn text(self) -> &'static str {
        match self {
            Self::Huff => "huff",
            Self::Gzip => "gzip",
            Self::Gunzip => "gunzip",
            Self::Zcat => "zcat",
        }
    }
}
