//! Colour and progress, which only a terminal gets.

use std::fs::File;
use std::io::Read;
use std::os::fd::FromRawFd;
use std::ptr;

use crate::{HELLO, Project};

/// What a command writes to standard error when that is a terminal.
fn on_terminal(project: &Project, line: &str) -> String {
    let (mut outer, mut inner) = (0, 0);
    // SAFETY: on success, both descriptors are fresh and ours alone.
    let (mut screen, terminal) = unsafe {
        assert_eq!(libc::openpty(&mut outer, &mut inner, ptr::null_mut(), ptr::null(), ptr::null()), 0);
        (File::from_raw_fd(outer), File::from_raw_fd(inner))
    };
    let mut child = project.command(line).env("TERM", "xterm").stderr(terminal).spawn().unwrap();
    let mut shown = Vec::new();
    // The end of a terminal's output is an error, not an end of file.
    screen.read_to_end(&mut shown).unwrap_err();
    child.wait().unwrap();
    String::from_utf8(shown).unwrap()
}

#[test]
fn colour_is_only_for_a_terminal() {
    let project = Project::new(&[("bad.a68", "print (x)")]);
    assert!(on_terminal(&project, "a68llvm check bad.a68").contains("\x1b[0m"));
    assert!(!on_terminal(&project, "NO_COLOR=1 a68llvm check bad.a68").contains("\x1b[0m"));
    assert!(!project.shell("a68llvm check bad.a68").err.contains('\x1b'));
}

#[test]
fn a_long_build_shows_progress_and_takes_it_away() {
    let project = Project::new(&[("hello.a68", HELLO), ("slow", r#"sleep 2; exec cc "$@""#)]);
    let shown = on_terminal(&project, "CC='sh slow' a68llvm build hello.a68");
    assert!(shown.contains("linking") && shown.ends_with("\r\x1b[K"), "{shown:?}");
}
