//! An output gets its input's owner, permissions and attributes as far as it can, and never grants
//! more than the input did. Not every user may give files away, nor does every file system keep all this.

use std::fs::{File, Metadata, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

/// Set-user-id, set-group-id and sticky.
pub const SPECIAL_BITS: u32 = 0o7000;

/// Read, write and execute, for the owner, the group and the others.
const PERMISSION_BITS: u32 = 0o777;
const GROUP_BITS: u32 = 0o070;
const OTHER_BITS: u32 = 0o007;
const GROUP_SHIFT: u32 = 3;

/// Copies the group, the permissions and the extended attributes. [`copy_owner`] comes last, since
/// a file that is given away may no longer be ours to change or to name.
pub fn copy_attributes(output: &File, input: &File, metadata: &Metadata) {
    let mut mode = metadata.mode() & PERMISSION_BITS;
    attributes::copy_user_attributes(input, output);
    let has_group = fchown(output, None, Some(metadata.gid())).is_ok();
    let acl = attributes::acl(input);
    let has_acl = match &acl {
        Some(acl) if has_group => attributes::set_acl(output, acl),
        _ => false,
    };
    if !has_acl {
        if let Some(acl) = &acl {
            mode = without_acl(mode, acl);
        }
        if !has_group {
            // Anyone may now be in the group or among the others, so both get only what both had.
            let common_rights = (mode >> GROUP_SHIFT) & mode;
            mode = restrict(mode, common_rights);
        }
        // The entries that the folder handed down would come into force with the group's bits.
        if !attributes::remove_acl(output) {
            mode &= !GROUP_BITS;
        }
    }
    drop(output.set_permissions(Permissions::from_mode(mode)));
}

/// Copies the owner, and the special bits, which would be dangerous with another owner. Tells
/// whether anything changed.
pub fn copy_owner(output: &File, metadata: &Metadata) -> bool {
    let Ok(own) = output.metadata() else { return false };
    let special = metadata.mode() & SPECIAL_BITS;
    if own.uid() == metadata.uid() && special == 0 {
        return false;
    }
    let has_owner = fchown(output, Some(metadata.uid()), Some(metadata.gid())).is_ok();
    if has_owner && special != 0 {
        drop(output.set_permissions(Permissions::from_mode(own.mode() | special)));
    }
    has_owner
}

/// Limits the group and the others to the low three bits of `rights`.
fn restrict(mode: u32, rights: u32) -> u32 {
    let rights = rights & OTHER_BITS;
    let allowed = !(GROUP_BITS | OTHER_BITS) | (rights << GROUP_SHIFT) | rights;
    mode & allowed
}

/// The mode that gives nobody more than the ACL did. With an ACL, the mode's group bits are only
/// its mask.
fn without_acl(mut mode: u32, acl: &[u8]) -> u32 {
    const HEADER_LEN: usize = 4;
    const ENTRY_LEN: usize = 8;
    const NAMED_USER: u8 = 2;
    const OWN_GROUP: u8 = 4;
    const NAMED_GROUP: u8 = 8;
    let mask = (mode & GROUP_BITS) >> GROUP_SHIFT;
    let (entries, _) = acl.get(HEADER_LEN..).unwrap_or_default().as_chunks::<ENTRY_LEN>();
    for &[tag, _, rights, ..] in entries {
        let rights = u32::from(rights);
        match tag {
            OWN_GROUP => mode &= !GROUP_BITS | (rights << GROUP_SHIFT),
            NAMED_USER | NAMED_GROUP => mode = restrict(mode, rights & mask),
            _ => {}
        }
    }
    mode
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
        let get_with_capacity = |len: usize| {
            let mut bytes = Vec::with_capacity(len);
            get(spare_capacity(&mut bytes)).map(|_| bytes)
        };
        match get_with_capacity(USUAL_LEN) {
            Err(Errno::RANGE) => get_with_capacity(MAX_LEN).ok(),
            result => result.ok(),
        }
    }

    pub fn copy_user_attributes(input: &File, output: &File) {
        let names = fetch(|buffer| flistxattr(input, buffer)).unwrap_or_default();
        for name in names.split(|&byte| byte == 0).filter(|name| name.starts_with(b"user.")) {
            if let Some(value) = fetch(|buffer| fgetxattr(input, name, buffer)) {
                let _ = fsetxattr(output, name, &value, XattrFlags::empty());
            }
        }
    }

    pub fn acl(file: &File) -> Option<Vec<u8>> {
        fetch(|buffer| fgetxattr(file, ACL, buffer))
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

    pub fn copy_user_attributes(_: &File, _: &File) {}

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
