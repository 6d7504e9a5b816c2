//! Telling UTF-16, which some shells and editors save, from UTF-8. The command includes this file too.

pub type ToUnit = fn([u8; 2]) -> u16;

/// How to read the units, if text that has digits is UTF-16. That is known by its byte-order mark,
/// or else by the zero bytes in the digits.
pub fn byte_order(bytes: &[u8]) -> Option<ToUnit> {
    let digits = |to_unit: ToUnit| {
        bytes.as_chunks().0.iter().filter(|&&unit| (0x30..0x3A).contains(&to_unit(unit))).count()
    };
    match (bytes, digits(u16::from_le_bytes), digits(u16::from_be_bytes)) {
        ([0xFF, 0xFE, ..], ..) => Some(u16::from_le_bytes),
        ([0xFE, 0xFF, ..], ..) => Some(u16::from_be_bytes),
        (_, 0, 0) => None,
        (_, little, big) if little > big => Some(u16::from_le_bytes),
        _ => Some(u16::from_be_bytes),
    }
}
