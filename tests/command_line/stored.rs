//! What users have stored must open in every later release, so the files in `tests/stored` are never made again.
//!
//! Version 1 has `kit.o` and `kit.a68i`, made from `kit.a68` by `-c` and `--emit interface`, and `values.bin`,
//! in which `put bin` wrote what `reader.a68` expects. `frame.o` was made from `frame.a68`.
//! A new version of a format gets a new folder.

use crate::Project;

fn version_1() -> Project {
    let project = Project::new(&[]);
    project.succeeds(&format!("cp '{}'/tests/stored/version-1/* .", env!("CARGO_MANIFEST_DIR")));
    project
}

const PRINTED: &str = "42 text 7 200 **\ndone\n";

#[test]
fn a_stored_object_is_accessed_extended_and_stuffed() {
    assert_eq!(version_1().succeeds("rm kit.a68 kit.a68i && a68llvm run user.a68 kit.o"), PRINTED);
}

#[test]
fn a_stored_interface_can_be_imposed() {
    let project = version_1();
    project.succeeds("a68llvm build -c kit.a68 --impose kit.a68i -o new.o && rm kit.a68 kit.o kit.a68i");
    assert_eq!(project.succeeds("a68llvm run user.a68 new.o"), PRINTED);
}

#[test]
fn a_stored_binary_file_is_read() {
    assert_eq!(version_1().succeeds("a68llvm run reader.a68"), "TTTTTTTtext");
}

#[test]
fn a_stored_program_takes_the_pragmats_of_a_new_object() {
    let project = version_1();
    project.write("egg.a68", r#"PR precision 90 PR EGG "body" = (print (whole (long long real width, 0)))"#);
    assert_eq!(project.succeeds("a68llvm build -c egg.a68 frame.o && a68llvm run frame.o egg.o"), "81.");
}

#[test]
fn what_a_stored_object_lacks_is_named() {
    let project = version_1();
    project.write("more.a68", "MODULE MORE = PREF KIT DEF SKIP FED");
    project.fails("a68llvm build -c more.a68 kit.o", &["`KIT`", "cannot be a prefix", "earlier a68llvm"]);
    project.write("egg.a68", r#"EGG "body" = (INNER)"#);
    project.fails("a68llvm build -c egg.a68 frame.o", &["no provision for an INNER"]);
}
