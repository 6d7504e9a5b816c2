//! A disk that fails only at the very end, or has no nameless files, played by a seccomp filter.

use std::os::unix::process::CommandExt;

use libc::{
    BPF_ABS, BPF_JEQ, BPF_JMP, BPF_JSET, BPF_LD, BPF_RET, BPF_W, c_long, sock_filter, sock_fprog,
};

use crate::sandbox::{HUFF, Sandbox};

/// The input is opened first.
const OUTPUT_DESCRIPTOR: u32 = 4;

pub fn refuse_nameless_files(command: &mut std::process::Command) {
    let nameless = (libc::O_TMPFILE & !libc::O_DIRECTORY) as u32;
    // SAFETY: `break_call` makes only system calls.
    unsafe {
        command.pre_exec(move || break_call(libc::SYS_openat, 2, BPF_JSET, nameless, libc::EIO))
    };
}

/// Makes one system call fail with this error, if one of its arguments passes a test.
fn break_call(
    call: c_long,
    argument: u32,
    test: u32,
    value: u32,
    error: i32,
) -> std::io::Result<()> {
    let step = |code: u32, k: u32, skip: u8| sock_filter { code: code as u16, jt: 0, jf: skip, k };
    let load = |offset: u32| step(BPF_LD | BPF_W | BPF_ABS, offset, 0);
    let mut steps = [
        load(0),
        step(BPF_JMP | BPF_JEQ, call as u32, 3),
        load(8 * argument + if cfg!(target_endian = "little") { 16 } else { 20 }),
        step(BPF_JMP | test, value, 1),
        step(BPF_RET, libc::SECCOMP_RET_ERRNO | error as u32, 0),
        step(BPF_RET, libc::SECCOMP_RET_ALLOW, 0),
    ];
    let filter = sock_fprog { len: steps.len() as u16, filter: steps.as_mut_ptr() };
    // SAFETY: the filter outlives the call, which copies it. The other calls take no pointer.
    let outcome = unsafe {
        libc::fcntl(3, libc::F_SETFD, libc::FD_CLOEXEC);
        libc::fcntl(4, libc::F_SETFD, libc::FD_CLOEXEC);
        libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
        libc::prctl(libc::PR_SET_SECCOMP, libc::SECCOMP_MODE_FILTER, &raw const filter)
    };
    if outcome == 0 { Ok(()) } else { Err(std::io::Error::last_os_error()) }
}

#[test]
fn a_failed_close_or_sync_leaves_both_old_files_and_nothing_else() {
    let sandbox = Sandbox::new();
    sandbox.write("in.txt.huf", "old");
    for (call, flag) in [(libc::SYS_close, "--keep"), (libc::SYS_fsync, "--rm")] {
        let mut command = sandbox.program(HUFF);
        // SAFETY: `break_call` makes only system calls.
        unsafe {
            command.pre_exec(move || break_call(call, 0, BPF_JEQ, OUTPUT_DESCRIPTOR, libc::EIO))
        };
        let output = command.args(["-f", flag, "in.txt"]).output().unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert!(output.stderr.starts_with(b"huff: in.txt.huf: cannot write: "));
        assert_eq!(sandbox.names(), "in.txt in.txt.huf");
        assert_eq!(sandbox.read("in.txt.huf"), b"old");
    }
}

#[test]
fn extract_keeps_a_file_if_the_link_that_should_replace_it_cannot_be_made() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir o; echo new > a; ln a b; tar -cf a.tar a b; echo old > o/b");
    let mut command = sandbox.program(HUFF);
    // SAFETY: `break_call` makes only system calls.
    unsafe { command.pre_exec(|| break_call(libc::SYS_linkat, 4, BPF_JEQ, 0, libc::EEXIST)) };
    let output = command.args(["extract", "-f", "a.tar", "-C", "o"]).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_eq!(sandbox.ok("ls -A o; cat o/b"), "a\nb\nold\n");
}

#[test]
fn rm_goes_on_where_a_folder_cannot_be_synced_but_not_where_that_fails() {
    // The folder is opened once the output is closed, and so gets its descriptor.
    const FIRST_FREE: u32 = OUTPUT_DESCRIPTOR;
    for (error, names) in
        [(libc::EINVAL, "in.txt.huf"), (libc::ENOTSUP, "in.txt.huf"), (libc::EIO, "in.txt")]
    {
        let sandbox = Sandbox::new();
        let mut command = sandbox.program(HUFF);
        // SAFETY: `break_call` makes only system calls.
        unsafe {
            command.pre_exec(move || break_call(libc::SYS_fsync, 0, BPF_JEQ, FIRST_FREE, error))
        };
        let status = command.args(["--rm", "in.txt"]).output().unwrap().status;
        assert_eq!((status.success(), &*sandbox.names()), (error != libc::EIO, names));
    }
}

#[test]
fn the_mode_and_the_name_are_given_before_the_owner() {
    const CAP_FOWNER: libc::c_ulong = 3;
    let sandbox = Sandbox::new();
    // Only root may give a file away. Anyone else gets their own back.
    sandbox.ok("chmod 644 in.txt; chown 1234:1234 in.txt 2> /dev/null || true");
    let mut command = sandbox.program(HUFF);
    let drop_right = || {
        // SAFETY: the call takes no pointer.
        unsafe { libc::prctl(libc::PR_CAPBSET_DROP, CAP_FOWNER, 0, 0, 0) };
        Ok(())
    };
    // SAFETY: it makes only a system call.
    unsafe { command.pre_exec(drop_right) };
    assert!(command.arg("in.txt").status().unwrap().success());
    assert_eq!(
        sandbox.ok("stat -c '%a %u %g' in.txt.huf"),
        sandbox.ok("stat -c '%a %u %g' in.txt")
    );
}

#[test]
fn convert_destroys_no_input_whose_new_file_cannot_be_read_back() {
    let sandbox = Sandbox::new();
    sandbox.ok("gzip < in.txt > a.gz; huff -1 < in.txt > b.huf; cp b.huf copy");
    for arguments in [["--rm", "a.gz"], ["-9", "b.huf"]] {
        let mut command = sandbox.program(HUFF);
        // SAFETY: `break_call` makes only system calls.
        unsafe {
            command
                .pre_exec(|| break_call(libc::SYS_read, 0, BPF_JEQ, OUTPUT_DESCRIPTOR, libc::EIO))
        };
        let output = command.arg("convert").args(arguments).output().unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert!(String::from_utf8_lossy(&output.stderr).contains("does not read back"));
    }
    assert_eq!(sandbox.names(), "a.gz b.huf copy in.txt");
    sandbox.ok("cmp b.huf copy");
}
