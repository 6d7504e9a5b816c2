//! What changes when a terminal is attached.

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::FromRawFd;
use std::os::unix::process::CommandExt;
use std::ptr::null_mut;

use crate::sandbox::Sandbox;

/// Returns the exit code, and what the screen was sent.
fn at_terminal(sandbox: &Sandbox, script: &str) -> (i32, String) {
    typing(sandbox, script, "")
}

/// The same with some keys pressed. After `set -m` the shell runs commands as it does typed ones.
fn typing(sandbox: &Sandbox, script: &str, keys: &str) -> (i32, String) {
    let mut ends = [0; 2];
    // SAFETY: the two pointers are valid, the others may be null, and the descriptors become ours.
    let [mut screen, terminal] = unsafe {
        let [screen, terminal] = &mut ends;
        assert_eq!(libc::openpty(screen, terminal, null_mut(), null_mut(), null_mut()), 0);
        ends.map(|descriptor| File::from_raw_fd(descriptor))
    };
    let end = || terminal.try_clone().unwrap();
    let mut command = sandbox.shell(&format!("trap 'printf THE-END' EXIT; {script}"));
    // SAFETY: both calls may be made between fork and exec. They make the terminal the shell's own.
    unsafe {
        command.pre_exec(|| {
            libc::setsid();
            libc::ioctl(0, libc::TIOCSCTTY as _, 0);
            Ok(())
        })
    };
    screen.write_all(keys.as_bytes()).unwrap();
    let mut child = command.stdin(end()).stdout(end()).stderr(end()).spawn().unwrap();
    let mut shown = Vec::new();
    while !shown.ends_with(b"THE-END") {
        (&screen).take(1).read_to_end(&mut shown).unwrap();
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
fn decoded_bits_get_a_final_line_break_only_at_a_terminal() {
    let sandbox = Sandbox::new();
    sandbox.write("code", "a 0\n\\n 1\n");
    let decode = "huff bits --decode --code code --text";
    assert_eq!(at_terminal(&sandbox, &format!("{decode} 00")).1, "aa\r\n");
    assert_eq!(at_terminal(&sandbox, &format!("{decode} 01")).1, "a\r\n");
    assert_eq!(sandbox.ok(&format!("{decode} 00")), "aa");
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
            exec 3> pipe; head -c 999999 /dev/zero >&3; sleep 0.8
            exec 3>&-; wait $!; rm pipe"
        )
    };
    assert!(at_terminal(&sandbox, &slow("")).1.contains("B/s"));
    assert_eq!(at_terminal(&sandbox, &slow("-q")), (0, String::new()));
    sandbox.ok(&slow(""));

    let (_, bar) = sandbox.exits(0, "huff --progress in.txt");
    assert!(bar.contains("100%") && bar.contains("B/s") && bar.contains("left"), "{bar}");
}

#[test]
fn the_progress_bar_leaves_the_terminal_to_a_prompt_or_a_pager() {
    let sandbox = Sandbox::new();
    let slow = "(head -c 999999 /dev/zero; sleep 0.8) | huff compress";
    for modes in ["-echo", "-icanon"] {
        assert_eq!(at_terminal(&sandbox, &format!("stty {modes}; {slow} > a.huf")).1, "");
    }
    assert!(
        at_terminal(&sandbox, &format!("stty -echo; {slow} --progress > a.huf")).1.contains("B/s")
    );
    assert!(at_terminal(&sandbox, &format!("{slow} > a.huf")).1.contains("B/s"));
}

#[test]
fn a_person_is_asked_before_contents_change_and_a_script_never() {
    let sandbox = Sandbox::new();
    sandbox.ok("huff compress in.txt a.huf");
    let cases = [
        ("set -m; huff decompress", "n\n", 1),
        ("set -m; huff decompress", "y\n", 0),
        ("set -m; huff decompress -f", "", 0),
        ("huff decompress", "", 0),
    ];
    for (command, keys, expected_code) in cases {
        sandbox.write("thesis", "years of work");
        let (code, shown) = typing(&sandbox, &format!("{command} a.huf thesis"), keys);
        assert_eq!(
            (code, shown.contains("replace it?")),
            (expected_code, !keys.is_empty()),
            "{command}: {shown}"
        );
        assert_eq!(sandbox.read("thesis") == b"years of work", code == 1);
    }
    assert_eq!(at_terminal(&sandbox, "set -m; huff decompress a.huf in.txt"), (0, String::new()));
    let (code, shown) =
        typing(&sandbox, "chmod 444 a.huf; set -m; huff compress thesis a.huf", "\n");
    assert!(code == 1 && shown.contains("write-protected"), "{shown}");
}

#[test]
fn waiting_for_typed_input_is_announced_and_one_ctrl_d_ends_it() {
    for script in ["huff codes", "huff key", "huff compress - a.huf"] {
        let (code, shown) = typing(&Sandbox::new(), script, "abc\n\x04");
        assert!(code == 0 && shown.contains("Ctrl-D"), "{script}: {shown}");
    }
}

#[test]
fn grep_escapes_control_bytes_and_names_but_keeps_its_own_colours() {
    let sandbox = Sandbox::new();
    sandbox.write("a\x07", b"hit\t\x1B[2J\r\xC2\x9B\xFF \xC3\xA9\r\n");
    let (_, shown) = at_terminal(&sandbox, "huff grep -H hit a?");
    assert_eq!(shown, "a\\u{7}:hit\t\\u{1b}[2J\\r\\u{9b}\\xFF é\r\r\n");
    let (_, shown) = at_terminal(&sandbox, "TERM=xterm huff grep --color -o '..2J' a?");
    assert_eq!(shown, "\x1B[01;31m\x1B[K\\u{1b}[2J\x1B[m\x1B[K\r\n");
}
