//! What changes when a terminal is attached.

use std::fs::File;
use std::io::Read;
use std::os::fd::FromRawFd;
use std::ptr::null_mut;

use crate::sandbox::Sandbox;

/// Returns the exit code, and what the screen was sent.
fn at_terminal(sandbox: &Sandbox, script: &str) -> (i32, String) {
    let mut ends = [0; 2];
    // SAFETY: the two pointers are valid, the others may be null, and the descriptors become ours.
    let [mut screen, terminal] = unsafe {
        let [screen, terminal] = &mut ends;
        assert_eq!(libc::openpty(screen, terminal, null_mut(), null_mut(), null_mut()), 0);
        ends.map(|descriptor| File::from_raw_fd(descriptor))
    };
    let end = || terminal.try_clone().unwrap();
    let mut command = sandbox.shell(&format!("trap 'printf THE-END' EXIT; {script}"));
    let mut child = command.stdin(end()).stdout(end()).stderr(end()).spawn().unwrap();
    let mut shown = Vec::new();
    while !shown.ends_with(b"THE-END") {
        screen.by_ref().take(1).read_to_end(&mut shown).unwrap();
    }
    let shown = String::from_utf8_lossy(&shown).replace("THE-END", "");
    (child.wait().unwrap().code().unwrap(), shown)
}

#[test]
fn compressed_bytes_need_force() {
    let sandbox = Sandbox::new();
    for script in ["huff -c in.txt", "huff < in.txt", "huff -d"] {
        let (code, shown) = at_terminal(&sandbox, script);
        assert!(code == 1 && shown.contains("a terminal; -f forces it"), "{script}: {shown}");
    }
    let (code, shown) = at_terminal(&sandbox, "huff -cf in.txt");
    assert!(code == 0 && shown.len() > 2000);
}

#[test]
fn bare_huff_prints_help() {
    let (code, shown) = at_terminal(&Sandbox::new(), "huff");
    assert!(code == 0 && shown.contains("Usage:") && shown.contains("Examples:"));
}

#[test]
fn the_progress_bar_is_for_long_work_at_a_terminal() {
    let sandbox = Sandbox::new();
    let slow = |flag: &str| {
        format!(
            "mkfifo pipe; huff compress {flag} - a.huf < pipe &
            exec 3> pipe; until ls .huff-* > /dev/null 2>&1; do :; done; sleep 0.6; cat in.txt >&3
            exec 3>&-; wait $!; rm pipe"
        )
    };
    assert!(at_terminal(&sandbox, &slow("")).1.contains("B/s"));
    assert_eq!(at_terminal(&sandbox, &slow("-q")), (0, String::new()));
    sandbox.ok(&slow(""));

    let (_, bar) = sandbox.exits(0, "huff --progress in.txt");
    assert!(bar.contains("100%") && bar.contains("B/s") && bar.contains("left"), "{bar}");
}
