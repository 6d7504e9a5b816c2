//! This module formats a time in the local time zone, for `gzip -lv`.

use std::time::{SystemTime, UNIX_EPOCH};

const MONTHS: [&str; 12] =
    ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

/// A time in the form `Dec  5 09:30`.
pub fn local_time(time: SystemTime) -> Option<String> {
    let seconds = time.duration_since(UNIX_EPOCH).ok()?.as_secs().try_into().ok()?;
    let mut fields = std::mem::MaybeUninit::uninit();
    // SAFETY: both pointers are valid. The call returns null, or the second with all its fields set.
    let local = unsafe { libc::localtime_r(&seconds, fields.as_mut_ptr()).as_ref() }?;
    let month = MONTHS.get(local.tm_mon as usize)?;
    Some(format!("{month} {:2} {:02}:{:02}", local.tm_mday, local.tm_hour, local.tm_min))
}
