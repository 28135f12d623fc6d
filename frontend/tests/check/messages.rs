//! Each program in `faults/`, with all that the front end says about it.

use std::path::Path;

use frontend::interface::Linking;

/// The names and texts of the faulty programs.
pub fn programs() -> Vec<(String, String)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/check/faults");
    let mut paths: Vec<_> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let read = |path: &Path| {
        (path.file_stem().unwrap().to_str().unwrap().into(), std::fs::read_to_string(path).unwrap())
    };
    paths.iter().map(|path| read(path)).collect()
}

#[test]
fn each_fault_has_its_message() {
    for (name, text) in programs() {
        let result = crate::analyze_with(&format!("{name}.a68"), &text, Linking::default());
        assert!(!result.diagnostics.is_empty(), "{name} has no fault");
        insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(name, format!("{text}\n{}", crate::rendered(&result)));
        });
    }
}

#[test]
fn a_flood_of_errors_is_counted() {
    let result = crate::analyze(&format!("{}SKIP", "BOOL (1);\n".repeat(203)));
    assert_eq!(result.diagnostics.len(), 200);
    assert_eq!(result.diagnostics[199].notes, ["3 more errors not shown"]);
}
