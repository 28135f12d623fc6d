//! How a program's transput meets pipes, terminals and full discs.

use std::io::{Read, Write};
use std::process::Stdio;

use crate::Project;

fn built(text: &str) -> Project {
    let project = Project::new(&[("p.a68", text)]);
    project.succeeds("a68llvm build -O0 p.a68");
    project
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let project = built(r#"DO print (("y", new line)) OD"#);
    for line in ["./p | head -1", "trap '' PIPE; ./p | head -1"] {
        let done = project.shell(line);
        assert_eq!((&*done.out, &*done.err), ("y\n", ""), "{line}");
    }
}

#[test]
fn a_full_disc_is_an_error_even_at_the_last_flush() {
    built(r#"print ("short")"#).fails("./p > /dev/full", &["p.a68:1:1", "standard output: no space left"]);
}

#[test]
fn standard_error_keeps_its_place_among_the_output() {
    let project = built(r#"print ("a"); put (stand error, "b"); print ("c"); new line (stand error)"#);
    assert_eq!(project.succeeds("./p 2>&1"), "abc\n");
}

/// Each piece of input is sent only once the program has shown that it has used the one before.
#[test]
fn a_prompt_shows_before_a_read_and_input_may_arrive_in_pieces() {
    let project = built(r#"TO 3 DO print ("?"); STRING s; read ((s, new line)); print (s) OD"#);
    let plain: [&[u8]; 3] = [b"\xef\xbb\xbfa\nb", b"\r\n\xf0\x9d", b"\x84\x9e"];
    let utf_16: [&[u8]; 3] = [b"\xfe\xff\0a\0\n\0", b"b\0\r\0\n\xd8\x34\xdd", b"\x1e"];
    for pieces in [plain, utf_16] {
        let mut child = project.command("./p").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut input, mut output) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
        for (prompt, piece) in ["?", "a?", "b?"].into_iter().zip(pieces) {
            let mut shown = vec![0; prompt.len()];
            output.read_exact(&mut shown).unwrap();
            assert_eq!(shown, prompt.as_bytes());
            input.write_all(piece).unwrap();
        }
        drop(input);
        assert_eq!(std::io::read_to_string(output).unwrap(), "𝄞");
        assert!(child.wait().unwrap().success());
    }
}

/// The program is killed, so only what it has already written is seen.
#[test]
fn a_terminal_gets_each_call_at_once_and_a_pipe_does_not() {
    let project = built(r#"print ("seen"); INT status = system ("true"); print ("!"); DO SKIP OD"#);
    let run = "ulimit -t 1; ./p";
    assert!(project.shell(&format!("script -qc '{run}' /dev/null")).out.starts_with("seen!"));
    assert_eq!(project.shell(run).out, "seen");
}
