//! The programs of `tests/packets` print the same when some of their packets are objects and the others sources.

use std::fs;

use crate::Project;

/// Each mixture then lists the packets that are given as sources in place of their objects.
#[track_caller]
fn compiled_apart(name: &str, mixtures: &[&[usize]]) {
    let read = |extension| fs::read_to_string(format!("tests/packets/{name}.{extension}")).unwrap();
    let (text, expected) = (read("a68"), read("out"));
    let project = Project::new(&[]);
    let mut files = Vec::new();
    for (at, packet) in text.split("\n'\n").enumerate() {
        project.write(&format!("p{at}.a68"), packet);
        // Both levels take part, since they must agree on every layout.
        project.succeeds(&format!("a68llvm build -O{} -c p{at}.a68 {}", at % 2 * 2, files.join(" ")));
        files.push(format!("p{at}.o"));
    }
    for sources in mixtures {
        let mut mixed = files.clone();
        sources.iter().for_each(|&at| mixed[at] = format!("p{at}.a68"));
        assert_eq!(project.succeeds(&format!("a68llvm run {}", mixed.join(" "))), expected, "{mixed:?}");
    }
}

#[test]
fn classes_in_libraries() {
    compiled_apart("classes_in_libraries", &[&[0], &[1]]);
}

#[test]
fn eggs_in_every_place() {
    compiled_apart("eggs_in_every_place", &[&[0, 1, 6], &[6]]);
}

#[test]
fn modules_round_holes() {
    compiled_apart("modules_round_holes", &[&[0], &[2, 3], &[4], &[3, 5]]);
}

#[test]
fn hole_is_the_program() {
    compiled_apart("hole_is_the_program", &[&[0]]);
}

#[test]
fn bounds_of_published_modes() {
    compiled_apart("bounds_of_published_modes", &[&[0]]);
}

#[test]
fn prefixes_in_other_packets() {
    compiled_apart("prefixes_in_other_packets", &[&[2], &[3], &[2, 4, 6]]);
}

#[test]
fn inner_in_an_egg() {
    compiled_apart("inner_in_an_egg", &[&[0, 2], &[1, 8]]);
}
