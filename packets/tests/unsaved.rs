//! Checking as an editor does it, on texts that are not saved.

use std::fs;
use std::path::Path;

use packets::{Files, Options, Overlay, Report};

/// Each diagnostic's file and marked text, if `main.a68` is refused.
fn faults(folder: &Path, overlay: &Overlay) -> Vec<String> {
    let check = || {
        let mut files = Files::new(&[]).with_overlay(overlay);
        let refused = packets::check(&[folder.join("main.a68")], Options::default(), &mut files).err();
        let mut found = Vec::new();
        for Report { sources, diagnostics } in refused.iter().flat_map(|faults| &faults.reports) {
            found.extend(diagnostics.iter().map(|fault| match fault.span() {
                Some(span) => {
                    let file = Path::new(sources.name(span.file)).file_name().unwrap();
                    format!("{}: {}", file.display(), sources.excerpt(span))
                }
                None => fault.title.clone(),
            }));
        }
        found
    };
    let large_stack = std::thread::Builder::new().stack_size(256 << 20);
    std::thread::scope(|scope| large_stack.spawn_scoped(scope, check).unwrap().join().unwrap())
}

#[test]
fn an_unsaved_text_stands_in_for_its_file_by_any_path() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, mut overlay) = (folder.path(), Overlay::default());
    fs::write(folder.join("main.a68"), "ACCESS M (print (answer))").unwrap();
    fs::write(folder.join("m.a68"), "MODULE M = DEF PUB INT answer = 42 FED").unwrap();
    std::os::unix::fs::symlink(folder, folder.join("link")).unwrap();
    overlay.insert(&folder.join("link/m.a68"), "MODULE M = DEF PUB INT reply = 42 FED");
    assert_eq!(faults(folder, &overlay), ["main.a68: answer"]);
    overlay.remove(&folder.join("m.a68"));
    assert_eq!(faults(folder, &overlay), [""; 0]);
}

#[test]
fn sources_includes_and_modules_need_not_be_on_the_disk() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, mut overlay) = (folder.path(), Overlay::default());
    assert!(faults(folder, &overlay)[0].starts_with("cannot read"));
    // Both spellings are one file, which is included once.
    let main = r#"ACCESS M (PR include "new/part.a68" PR PR include "new/../new/part.a68" PR print (part))"#;
    overlay.insert(&folder.join("main.a68"), main);
    overlay.insert(&folder.join("m.a68"), "MODULE M = DEF PUB REAL half = 0.5 FED");
    overlay.insert(&folder.join("new/part.a68"), "INT part = half;");
    assert_eq!(faults(folder, &overlay), ["part.a68: half"]);
    overlay.insert(&folder.join("new/part.a68"), "REAL part = half;");
    assert_eq!(faults(folder, &overlay), [""; 0]);
    assert_eq!(fs::read_dir(folder).unwrap().count(), 0);
}
