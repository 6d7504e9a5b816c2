//! Things that happen while huff is at work.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Stdio};
use std::time::Duration;

use libc::{SIGHUP, SIGINT, SIGTERM, c_int};

use crate::common::samples::*;
use crate::sandbox::{HUFF, Sandbox};

/// Waits until huff has its output open, which is under a hidden name or none.
fn wait_until_at_work(sandbox: &Sandbox, child: &mut Child) {
    let open_files = format!("/proc/{}/fd", child.id());
    let is_nameless = |entry: fs::DirEntry| {
        fs::read_link(entry.path()).is_ok_and(|to| {
            to.to_string_lossy().ends_with("(deleted)") && to.starts_with(sandbox.path(""))
        })
    };
    while !sandbox.names().starts_with('.')
        && !fs::read_dir(&open_files).is_ok_and(|files| files.flatten().any(is_nameless))
    {
        assert_eq!(child.try_wait().unwrap(), None);
        std::thread::sleep(Duration::from_millis(1));
    }
}

fn send(signal: c_int, child: &Child) {
    // SAFETY: the call takes no pointer, and the child has not been waited for.
    assert_eq!(unsafe { libc::kill(child.id() as _, signal) }, 0);
}

#[cfg(target_os = "linux")]
#[test]
fn a_burst_of_signals_leaves_nothing() {
    let sandbox = Sandbox::new();
    for _ in 0..20 {
        let mut command = sandbox.program(HUFF);
        crate::faulty_disk::refuse_nameless_files(&mut command);
        let mut child =
            command.args(["compress", "-1", "-T4", "/dev/zero", "a.huf"]).spawn().unwrap();
        wait_until_at_work(&sandbox, &mut child);
        for signal in [SIGTERM, libc::SIGALRM, libc::SIGUSR2].repeat(30) {
            send(signal, &child);
        }
        assert!(child.wait().unwrap().signal().is_some());
        assert_eq!(sandbox.names(), "in.txt");
    }
}

#[test]
fn a_signal_leaves_the_old_file_and_nothing_else() {
    let sandbox = Sandbox::new();
    sandbox.write("a.huf", "old");
    let signals = [SIGINT, SIGTERM, SIGHUP, libc::SIGALRM, libc::SIGUSR2, libc::SIGVTALRM];
    let mut cases = Vec::from(signals.map(|signal| (signal, true)));
    #[cfg(target_os = "linux")]
    cases.extend([(libc::SIGRTMAX(), true), (SIGINT, false), (libc::SIGKILL, false)]);
    for (signal, needs_a_name) in cases {
        let mut command = sandbox.program(HUFF);
        #[cfg(target_os = "linux")]
        if needs_a_name {
            crate::faulty_disk::refuse_nameless_files(&mut command);
        }
        let heed = move || {
            // SAFETY: the default action runs no code. The tests may run with the signal ignored.
            unsafe { libc::signal(signal, libc::SIG_DFL) };
            Ok(())
        };
        // SAFETY: `signal` may be called between fork and exec.
        unsafe { command.pre_exec(heed) };
        let mut child =
            command.args(["compress", "-", "a.huf"]).stdin(Stdio::piped()).spawn().unwrap();
        let mut input = child.stdin.take().unwrap();
        input.write_all(&text(3 * MIB)).unwrap();
        wait_until_at_work(&sandbox, &mut child);
        assert!(sandbox.names().starts_with('.') || !needs_a_name);
        send(signal, &child);
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        assert_eq!((&*sandbox.names(), sandbox.read("a.huf")), ("a.huf in.txt", b"old".into()));
    }
}

#[test]
fn the_first_user_signal_prints_the_progress_and_work_goes_on() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.program(HUFF);
    let mut child = command
        .args(["compress", "-", "a.huf"])
        .stdin(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    wait_until_at_work(&sandbox, &mut child);
    send(libc::SIGUSR1, &child);
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b"huff: 0 bytes done\n"[..]));
}

#[test]
fn a_hangup_is_ignored_under_nohup() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.shell("trap '' HUP; exec huff compress - a.huf");
    let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
    wait_until_at_work(&sandbox, &mut child);
    send(SIGHUP, &child);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_full_disk_leaves_the_old_file_and_nothing_else() {
    let sandbox = Sandbox::with_text(3 * MIB);
    sandbox.ok("huff in.txt");
    sandbox.refuses("ulimit -f 99; huff -f --rm in.txt", "in.txt.huf: cannot write");
    sandbox.refuses("ulimit -f 99; huff -df --rm in.txt.huf", "in.txt: cannot write");
    if cfg!(target_os = "linux") {
        sandbox.refuses("huff -c in.txt > /dev/full", "No space left");
        sandbox.refuses("huff codes in.txt > /dev/full", "No space left");
    }
}

#[test]
fn a_file_that_appears_meanwhile_is_not_replaced() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkfifo pipe");
    let mut child = sandbox.program(HUFF).arg("pipe").stderr(Stdio::null()).spawn().unwrap();
    let pipe = File::create(sandbox.path("pipe")).unwrap();
    wait_until_at_work(&sandbox, &mut child);
    sandbox.write("pipe.huf", "first");
    drop(pipe);
    assert_eq!(child.wait().unwrap().code(), Some(1));
    assert_eq!(
        (&*sandbox.names(), sandbox.read("pipe.huf")),
        ("in.txt pipe pipe.huf", b"first".into())
    );
}

#[test]
fn a_growing_log_is_read_to_its_new_end() {
    let sandbox = Sandbox::with_text(12 * MIB);
    let mut command = sandbox.program(HUFF);
    let mut child = command.args(["-cT1", "in.txt"]).stdout(Stdio::piped()).spawn().unwrap();
    // The pipe holds huff up, long before the end.
    let (mut output, mut file) = (child.stdout.take().unwrap(), vec![0]);
    output.read_exact(&mut file).unwrap();
    sandbox.ok("echo one more line >> in.txt");
    output.read_to_end(&mut file).unwrap();
    assert!(child.wait().unwrap().success());
    assert!(huff::decompress(&file).unwrap() == sandbox.read("in.txt"));
}

#[test]
fn rm_keeps_an_input_that_changed_meanwhile() {
    let sandbox = Sandbox::new();
    // Its report goes to a full pipe, which holds huff up before it removes the input.
    let (mut reader, mut writer) = std::io::pipe().unwrap();
    let mut command = sandbox.program(HUFF);
    command.args(["--rm", "--verbose", "in.txt"]).stderr(writer.try_clone().unwrap());
    // SAFETY: the descriptor is open, and the call takes no pointer.
    let set_flags = |pipe: &std::io::PipeWriter, flags: c_int| unsafe {
        libc::fcntl(std::os::fd::AsRawFd::as_raw_fd(pipe), libc::F_SETFL, flags)
    };
    set_flags(&writer, libc::O_NONBLOCK);
    while writer.write(b" ").is_ok() {}
    set_flags(&writer, 0);
    let mut child = command.spawn().unwrap();
    drop((command, writer));

    while !sandbox.path("in.txt.huf").exists() {
        assert_eq!(child.try_wait().unwrap(), None);
        std::thread::sleep(Duration::from_millis(1));
    }
    fs::write(sandbox.path("in.txt"), "rewritten").unwrap();
    let mut messages = String::new();
    reader.read_to_string(&mut messages).unwrap();
    assert!(messages.contains("not removed: it changed"), "{}", messages.trim());
    assert_eq!(
        (child.wait().unwrap().code(), sandbox.read("in.txt")),
        (Some(1), b"rewritten".into())
    );
}
