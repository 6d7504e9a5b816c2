//! An output gets its input's owner, permissions and attributes as far as it can, and never grants
//! more than the input did. Not every user may give files away, nor does every file system keep all this.

use std::fs::{File, Metadata, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

/// Set-user-id, set-group-id and sticky.
const SPECIAL_BITS: u32 = 0o7000;

/// Gives all but the owner, which [`hand_over`] does last: a file that is given away may no longer be
/// ours to change or to name.
pub fn inherit(output: &File, input: &File, metadata: &Metadata) {
    let mut mode = metadata.mode() & 0o777;
    attributes::copy_users(input, output);
    let has_group = fchown(output, None, Some(metadata.gid())).is_ok();
    let acl = attributes::acl(input);
    if !(has_group && acl.as_ref().is_some_and(|acl| attributes::set_acl(output, acl))) {
        mode = acl.map_or(mode, |acl| without_acl(mode, &acl));
        if !has_group {
            // Anyone may now be in the group or among the others.
            mode = limited(mode, mode >> 3 & mode);
        }
        // The entries that the folder handed down would come into force with the group's bits.
        if !attributes::remove_acl(output) {
            mode &= !0o070;
        }
    }
    drop(output.set_permissions(Permissions::from_mode(mode)));
}

/// Gives the owner, and the bits that would be dangerous with another. Tells whether anything changed.
pub fn hand_over(output: &File, metadata: &Metadata) -> bool {
    let (Ok(own), special) = (output.metadata(), metadata.mode() & SPECIAL_BITS) else {
        return false;
    };
    if own.uid() == metadata.uid() && special == 0 {
        return false;
    }
    let has_owner = fchown(output, Some(metadata.uid()), Some(metadata.gid())).is_ok();
    if has_owner && special != 0 {
        drop(output.set_permissions(Permissions::from_mode(own.mode() | special)));
    }
    has_owner
}

/// The mode with no more for the group and the others than these three bits.
fn limited(mode: u32, rights: u32) -> u32 {
    mode & (!0o077 | (rights & 7) << 3 | rights & 7)
}

/// The mode that gives nobody more than the ACL did. With one, the mode's group bits are only its mask.
fn without_acl(mode: u32, acl: &[u8]) -> u32 {
    const NAMED_USER: u8 = 2;
    const OWN_GROUP: u8 = 4;
    const NAMED_GROUP: u8 = 8;
    let (mask, entries) = (mode >> 3 & 7, acl.get(4..).unwrap_or_default().as_chunks::<8>().0);
    entries.iter().fold(mode, |mode, &[tag, _, rights, ..]| match tag {
        OWN_GROUP => mode & (!0o070 | u32::from(rights) << 3),
        NAMED_USER | NAMED_GROUP => limited(mode, u32::from(rights) & mask),
        _ => mode,
    })
}

#[cfg(target_os = "linux")]
mod attributes {
    use std::fs::File;

    use rustix::buffer::{SpareCapacity, spare_capacity};
    use rustix::fs::{XattrFlags, fgetxattr, flistxattr, fremovexattr, fsetxattr};
    use rustix::io::{Errno, Result};

    const ACL: &[u8] = b"system.posix_acl_access";

    /// Linux allows no longer value or list of names.
    const MAX_LEN: usize = 64 << 10;

    /// The system reserves as much as it is offered, and nearly all answers fit this.
    const USUAL_LEN: usize = 256;

    fn fetch(get: impl Fn(SpareCapacity<u8>) -> Result<usize>) -> Option<Vec<u8>> {
        let within = |len: usize| {
            let mut bytes = Vec::with_capacity(len);
            get(spare_capacity(&mut bytes)).map(|_| bytes)
        };
        within(USUAL_LEN)
            .or_else(|error| if error == Errno::RANGE { within(MAX_LEN) } else { Err(error) })
            .ok()
    }

    pub fn copy_users(input: &File, output: &File) {
        let names = fetch(|room| flistxattr(input, room)).unwrap_or_default();
        for name in names.split(|&byte| byte == 0).filter(|name| name.starts_with(b"user.")) {
            if let Some(value) = fetch(|room| fgetxattr(input, name, room)) {
                let _ = fsetxattr(output, name, &value, XattrFlags::empty());
            }
        }
    }

    pub fn acl(file: &File) -> Option<Vec<u8>> {
        fetch(|room| fgetxattr(file, ACL, room))
    }

    pub fn set_acl(file: &File, acl: &[u8]) -> bool {
        fsetxattr(file, ACL, acl, XattrFlags::empty()).is_ok()
    }

    /// Tells whether the file now has none.
    pub fn remove_acl(file: &File) -> bool {
        matches!(fremovexattr(file, ACL), Ok(()) | Err(Errno::NODATA | Errno::NOTSUP))
            || acl(file).is_none()
    }
}

/// Elsewhere an ACL does not change what the mode means, and is not carried over.
#[cfg(not(target_os = "linux"))]
mod attributes {
    use std::fs::File;

    pub fn copy_users(_: &File, _: &File) {}

    pub fn acl(_: &File) -> Option<Vec<u8>> {
        None
    }

    pub fn set_acl(_: &File, _: &[u8]) -> bool {
        false
    }

    pub fn remove_acl(_: &File) -> bool {
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mode_in_place_of_an_acl_keeps_out_whom_that_kept_out() {
        let acl = |entries: &[(u8, u8)]| {
            let entries = entries.iter().flat_map(|&(tag, rights)| [tag, 0, rights, 0, 0, 0, 0, 0]);
            Vec::from_iter([2, 0, 0, 0].into_iter().chain(entries))
        };
        assert_eq!(without_acl(0o660, &acl(&[(1, 6), (2, 6), (4, 0), (16, 6), (32, 0)])), 0o600);
        assert_eq!(without_acl(0o644, &acl(&[(1, 6), (2, 0), (4, 4), (16, 4), (32, 4)])), 0o600);
        assert_eq!(without_acl(0o664, &acl(&[(1, 6), (4, 4), (8, 6), (16, 6), (32, 4)])), 0o644);
    }
}
