//! This module reads the process's limits on memory and on open files.

use std::fs;
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};

use rustix::process::{Resource, getrlimit};

/// The memory that the program takes before it processes any block.
const BASE_MEMORY: u64 = 4 << 20;

/// This is more stack than the deepest calls take.
const STACK_LEN: usize = 512 << 10;

/// glibc maps allocations of this size separately, and so returns them when they are freed.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
const MMAP_THRESHOLD: libc::c_int = 128 << 10;

/// How many more files can be opened, up to `wanted`. The limit does not tell, since some of its
/// descriptors may have been inherited.
pub fn available_descriptors(wanted: usize) -> usize {
    let stream = std::io::stderr();
    let copies =
        Vec::from_iter((0..wanted).map_while(|_| stream.as_fd().try_clone_to_owned().ok()));
    copies.len()
}

/// Whether there is a limit on addresses or on data.
pub fn has_address_limit() -> bool {
    [Resource::As, Resource::Data].into_iter().any(|resource| getrlimit(resource).current.is_some())
}

/// Has the allocator give freed buffers of this length back to the system, and keep at most so much free
/// heap. Left to itself, glibc keeps buffers of up to 32 MiB, which adds up to a third to a level's memory.
pub fn return_long_buffers(_long_buffer_len: i32, _kept_heap_len: i32) {
    // Under such a limit, even short buffers are given back already.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if !has_address_limit() {
        // SAFETY: the calls only set numbers, under the allocator's own lock.
        unsafe {
            libc::mallopt(libc::M_MMAP_THRESHOLD, _long_buffer_len);
            libc::mallopt(libc::M_TRIM_THRESHOLD, _kept_heap_len);
        }
    }
}

/// Makes the most of a limit on addresses or on data, if there is one.
pub fn conserve_address_space() {
    if !has_address_limit() {
        return;
    }
    // glibc gives each thread a heap that takes 64 MiB of addresses, and keeps freed buffers.
    // SAFETY: the calls only set numbers, and no other thread has started.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
        libc::mallopt(libc::M_MMAP_THRESHOLD, MMAP_THRESHOLD);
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

/// The memory that our control groups leave for the codec. Exceeding it does not fail an
/// allocation, but gets the process killed.
pub fn memory_limit() -> Option<u64> {
    let groups = fs::read_to_string("/proc/self/cgroup").ok()?;
    lowest_limit(&groups, Path::new("/sys/fs/cgroup"))
        .map(|limit| limit.saturating_sub(BASE_MEMORY))
}

/// The lowest limit of our groups and their ancestors. `groups` is the text of `/proc/self/cgroup`.
fn lowest_limit(groups: &str, root: &Path) -> Option<u64> {
    let paths = groups.lines().filter_map(|line| limit_files(line, root)).flatten();
    paths.filter_map(|path| fs::read_to_string(path).ok()?.trim().parse().ok()).min()
}

/// The files with the memory limits of a group and its ancestors, for a line `ID:CONTROLLERS:/GROUP`.
fn limit_files(line: &str, root: &Path) -> Option<Vec<PathBuf>> {
    let (_id, rest) = line.split_once(':')?;
    let (controllers, group) = rest.split_once(":/")?;
    // Version 2 of the interface names no controllers.
    let (hierarchy, file_name) = if controllers.is_empty() {
        (root.to_owned(), "memory.max")
    } else if controllers.split(',').any(|name| name == "memory") {
        (root.join("memory"), "memory.limit_in_bytes")
    } else {
        return None;
    };
    Some(Path::new(group).ancestors().map(|group| hierarchy.join(group).join(file_name)).collect())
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
        for (name, limit) in files {
            let path = root.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, limit).unwrap();
        }
        assert_eq!(lowest_limit("0::/a/b\n", root.path()), Some(5000));
        assert_eq!(lowest_limit("4:cpu,memory:/c\n3:pids:/a\n", root.path()), Some(700));
        assert_eq!(lowest_limit("0::/\n", root.path()), None);
    }
}
