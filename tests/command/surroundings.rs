//! Limits, permissions and odd streams.

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::MetadataExt;
use std::process::Stdio;

use crate::common::samples::*;
use crate::sandbox::{HUFF, Sandbox};

#[test]
fn a_closed_stream_that_is_needed_is_a_failure() {
    let sandbox = Sandbox::new();
    for script in [
        "huff -c in.txt >&-",
        "huff codes in.txt >&-",
        "huff --help >&-",
        "huff compress - a.huf <&-",
    ] {
        sandbox.refuses(script, "it is closed");
    }
    sandbox.exits(1, "huff compress in.txt /dev/stdout >&-");
    sandbox.ok("huff in.txt <&- >&- 2>&-; huff -dc in.txt.huf | cmp - in.txt");
}

#[test]
fn non_blocking_pipes_are_waited_for() {
    let (sandbox, input) = (Sandbox::new(), noise(3 * MIB));
    let ((its_input, mut writer), (mut reader, its_output)) =
        (std::io::pipe().unwrap(), std::io::pipe().unwrap());
    for descriptor in [its_input.as_raw_fd(), its_output.as_raw_fd()] {
        // SAFETY: the descriptor is open, and the call takes no pointer.
        unsafe { libc::fcntl(descriptor, libc::F_SETFL, libc::O_NONBLOCK) };
    }
    let mut child =
        sandbox.program(HUFF).arg("-1").stdin(its_input).stdout(its_output).spawn().unwrap();
    let mut file = Vec::new();
    std::thread::scope(|scope| {
        scope.spawn(|| {
            writer.write_all(&input).unwrap();
            drop(writer);
        });
        reader.read_to_end(&mut file).unwrap();
    });
    assert!(child.wait().unwrap().success() && huff::decompress(&file).unwrap() == input);
}

#[test]
fn holes_come_back_as_holes() {
    let sandbox = Sandbox::new();
    let mut file = File::create(sandbox.path("sparse")).unwrap();
    file.write_all(b"start").and_then(|()| file.set_len(32 << 20)).unwrap();
    sandbox.ok("cat in.txt >> sparse; huff compress sparse a.huf; huff decompress a.huf copy; cmp sparse copy
        head -c 9000000 sparse | huff | huff decompress - ends-in-a-hole");
    let [original, copy, other] =
        ["sparse", "copy", "ends-in-a-hole"].map(|name| sandbox.path(name).metadata().unwrap());
    assert!(copy.blocks() <= original.blocks() + 64 && other.len() == 9_000_000);
}

#[test]
fn folders_above_need_not_be_searchable_nor_its_own_readable() {
    let sandbox = Sandbox::new();
    sandbox
        .ok(&format!("mkdir -p top/own; cp '{HUFF}' in.txt top/own; mkdir -m 333 top/own/blind"));
    let script = "cd top/own; chmod 0 ..; trap 'chmod 700 .. blind' EXIT
        ./huff in.txt; ./huff -f in.txt; ./huff compress in.txt in.txt.huf; ./huff compress --rm in.txt blind/a.huf";
    assert!(sandbox.shell_without_privileges(script).status().unwrap().success());
    sandbox.ok("test ! -e top/own/in.txt; huff -dc top/own/blind/a.huf | cmp - in.txt");
}

#[test]
fn an_input_that_shrinks_is_reported() {
    let sandbox = Sandbox::with_text(8 * MIB);
    let mut command = sandbox.program(HUFF);
    let mut child = command
        .args(["-1cT1", "in.txt"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // The pipe holds huff up, long before the end.
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    sandbox.write("in.txt", "");
    let output = child.wait_with_output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("it shrank"));
}

#[cfg(target_os = "linux")]
mod linux {
    use std::ffi::{CStr, CString};

    use super::*;

    const ACCESS: &CStr = c"system.posix_acl_access";

    /// Each entry is a tag, its rights, and a user or group.
    fn acl(entries: &[(u16, u16, u32)]) -> Vec<u8> {
        let entries = entries.iter().flat_map(|(tag, rights, id)| {
            [&tag.to_le_bytes()[..], &rights.to_le_bytes(), &id.to_le_bytes()].concat()
        });
        [2, 0, 0, 0].into_iter().chain(entries).collect()
    }

    fn c_path(sandbox: &Sandbox, name: &str) -> CString {
        CString::new(sandbox.path(name).into_os_string().into_encoded_bytes()).unwrap()
    }

    /// Tells whether the file system has such attributes.
    fn set(sandbox: &Sandbox, name: &str, attribute: &CStr, value: &[u8]) -> bool {
        // SAFETY: both names are C strings, and the value comes with its length.
        unsafe {
            libc::setxattr(
                c_path(sandbox, name).as_ptr(),
                attribute.as_ptr(),
                value.as_ptr().cast(),
                value.len(),
                0,
            ) == 0
        }
    }

    fn get(sandbox: &Sandbox, name: &str, attribute: &CStr) -> Option<Vec<u8>> {
        let mut value = [0; 256];
        // SAFETY: as above.
        let len = unsafe {
            libc::getxattr(
                c_path(sandbox, name).as_ptr(),
                attribute.as_ptr(),
                value.as_mut_ptr().cast(),
                value.len(),
            )
        };
        value.get(..len.try_into().ok()?).map(<[u8]>::to_vec)
    }

    #[test]
    fn attributes_carry_over_and_a_folders_acl_applies_only_to_a_stream() {
        let (sandbox, all) = (Sandbox::new(), u32::MAX);
        sandbox.ok("mkdir team; cp in.txt bare; chmod 640 bare");
        set(
            &sandbox,
            "in.txt",
            ACCESS,
            &acl(&[(1, 6, all), (2, 6, 1234), (4, 0, all), (16, 6, all), (32, 0, all)]),
        );
        set(&sandbox, "in.txt", c"user.origin", b"a camera");
        set(
            &sandbox,
            "team",
            c"system.posix_acl_default",
            &acl(&[(1, 7, all), (2, 7, 4321), (4, 7, all), (16, 7, all), (32, 0, all)]),
        );
        sandbox.ok("huff compress in.txt team/a; huff compress bare team/b; huff compress - team/c < bare; : > team/new");
        let metadata = |name: &str| {
            (
                sandbox.path(name).metadata().unwrap().mode(),
                [ACCESS, c"user.origin"].map(|it| get(&sandbox, name, it)),
            )
        };
        assert_eq!(
            ["team/a", "team/b", "team/c"].map(metadata),
            ["in.txt", "bare", "team/new"].map(metadata)
        );
    }

    #[test]
    fn threads_are_fitted_to_the_address_space_or_the_need_is_named() {
        let sandbox = Sandbox::new();
        sandbox.write("big", vec![0; 17 * MIB]);
        sandbox.ok(
            "(ulimit -v 230000; huff compress -9 -T4 --progress big a.huf 2> /dev/null; huff -dc -T8 a.huf) | cmp - big",
        );
        sandbox.refuses(
            "ulimit -v 100000; huff compress -9 big b.huf",
            "not enough memory: it needs 176 MiB",
        );
        sandbox.refuses("ulimit -v 50000; huff decompress a.huf copy", "not enough memory");
    }

    #[test]
    fn only_a_busy_pipe_is_widened() {
        let sandbox = Sandbox::new();
        let mut child = sandbox
            .program(HUFF)
            .arg("-1")
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .spawn()
            .unwrap();
        let mut pipe = child.stdin.take().unwrap();
        let mut size_after = |len: usize| {
            pipe.write_all(&vec![0; len]).unwrap();
            // SAFETY: the descriptor is open, and the call takes no pointer.
            unsafe { libc::fcntl(pipe.as_raw_fd(), libc::F_GETPIPE_SZ) }
        };
        let [unused, quiet, busy] = [0, 2 * MIB, 12 * MIB].map(&mut size_after);
        assert!(unused == quiet && quiet < busy);
        drop(pipe);
        assert!(child.wait().unwrap().success());
    }

    #[test]
    fn help_that_cannot_be_written_is_a_failure() {
        Sandbox::new().refuses("huff --help > /dev/full", "No space left");
    }
}
