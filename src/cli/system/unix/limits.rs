//! Limits on memory and on open files.

use std::fs;
use std::os::fd::AsFd;
use std::path::Path;

use rustix::process::{Resource, getrlimit};

/// What the program takes before any block.
const OWN_MEMORY: u64 = 4 << 20;

/// More than the deepest calls take.
const STACK_LEN: usize = 512 << 10;

/// How many more files can be opened, up to `most`. The limit does not tell, since some of its
/// descriptors may have been inherited.
pub fn free_descriptors(most: usize) -> usize {
    let stream = std::io::stderr();
    let copies = Vec::from_iter((0..most).map_while(|_| stream.as_fd().try_clone_to_owned().ok()));
    copies.len()
}

/// Whether there is a limit on addresses or on data.
pub fn has_address_limit() -> bool {
    [Resource::As, Resource::Data].into_iter().any(|it| getrlimit(it).current.is_some())
}

/// Makes the most of a limit on addresses or on data, if there is one.
pub fn spare_addresses() {
    if !has_address_limit() {
        return;
    }
    // glibc gives each thread a heap that takes 64 MiB of addresses, and keeps freed buffers.
    // SAFETY: the calls only set numbers, and no other thread has started.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
        libc::mallopt(libc::M_MMAP_THRESHOLD, 128 << 10);
    }
    if getrlimit(Resource::Stack).current.is_none_or(|limit| limit > 2 * STACK_LEN as u64) {
        grow_stack();
    }
}

/// A stack that cannot grow is a crash, so it grows before the buffers have taken all addresses.
#[inline(never)]
fn grow_stack() {
    std::hint::black_box(&mut [0_u8; STACK_LEN]);
}

/// What a control group leaves for the codec. Going beyond that is no failed call, but the end.
pub fn memory_limit() -> Option<u64> {
    let groups = fs::read_to_string("/proc/self/cgroup").ok()?;
    least_limit(&groups, Path::new("/sys/fs/cgroup")).map(|limit| limit.saturating_sub(OWN_MEMORY))
}

/// The least limit of our groups and those above them, in either version of the interface.
fn least_limit(groups: &str, root: &Path) -> Option<u64> {
    let files = groups.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
        match controllers {
            "" => Some((root.to_owned(), group, "memory.max")),
            _ if controllers.split(',').any(|name| name == "memory") => {
                Some((root.join("memory"), group, "memory.limit_in_bytes"))
            }
            _ => None,
        }
    });
    let paths = files.flat_map(|(root, group, name)| {
        Path::new(group).ancestors().map(move |group| root.join(group).join(name))
    });
    paths.filter_map(|path| fs::read_to_string(path).ok()?.trim().parse().ok()).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_limit_on_the_way_up_counts() {
        let root = tempfile::tempdir().unwrap();
        let files = [
            ("a/b/memory.max", "max\n"),
            ("a/memory.max", "5000\n"),
            ("memory/c/memory.limit_in_bytes", "700\n"),
        ];
        for (name, limit) in files.map(|(name, limit)| (root.path().join(name), limit)) {
            fs::create_dir_all(name.parent().unwrap())
                .and_then(|()| fs::write(name, limit))
                .unwrap();
        }
        assert_eq!(least_limit("0::/a/b\n", root.path()), Some(5000));
        assert_eq!(least_limit("4:cpu,memory:/c\n3:pids:/a\n", root.path()), Some(700));
        assert_eq!(least_limit("0::/\n", root.path()), None);
    }
}
