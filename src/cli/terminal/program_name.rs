//! This module finds the name that the program was started under. Under one of gzip's names, huff
//! is in *gzip mode*, and follows gzip's defaults, messages and exit codes.

use std::path::Path;
use std::sync::OnceLock;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ProgramName {
    Huff,
    Gzip,
    Gunzip,
    Zcat,
}

impl ProgramName {
    pub fn current() -> Self {
        static CURRENT: OnceLock<ProgramName> = OnceLock::new();
        *CURRENT.get_or_init(|| {
            let path = std::env::args_os().next().unwrap_or_default();
            let stem = Path::new(&path).file_stem().unwrap_or_default();
            let mut gzip_names = [Self::Gzip, Self::Gunzip, Self::Zcat].into_iter();
            gzip_names.find(|name| stem.eq_ignore_ascii_case(name.as_str())).unwrap_or(Self::Huff)
        })
    }

    pub fn as_str(self) -> &'static str {
        match self {
            Self::Huff => "huff",
            Self::Gzip => "gzip",
            Self::Gunzip => "gunzip",
            Self::Zcat => "zcat",
        }
    }
}

pub fn is_gzip_mode() -> bool {
    ProgramName::current() != ProgramName::Huff
}
