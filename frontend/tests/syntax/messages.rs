//! Each program in `faults/`, with all that the front end says about it.

use std::path::Path;

use frontend::Options;
use frontend::loader::NoFiles;

#[test]
fn each_fault_has_its_message() {
    crate::on_large_stack(check_folder);
}

fn check_folder() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/syntax/faults");
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        let text = std::fs::read_to_string(&path).unwrap();
        let files = vec![crate::file(&format!("{name}.a68"), text.as_str())];
        let result = frontend::analyze(files, &Options::default(), Default::default(), &mut NoFiles);
        assert!(!result.diagnostics.is_empty(), "{name} has no fault");
        let messages: Vec<_> =
            result.diagnostics.iter().map(|fault| fault.render(&result.sources, false)).collect();
        insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(name, format!("{text}\n{}", messages.join("\n")));
        });
    }
}
