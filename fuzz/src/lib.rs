//! What the fuzzers of the compiler share.

use std::sync::LazyLock;

use frontend::Analyzed;

/// A small part of the prelude, since parsing all of it would take most of the time.
pub static SMALL_PRELUDE: LazyLock<String> = LazyLock::new(|| {
    let is_kept = |line: &&str| {
        let head = line.split(" = ").next().unwrap_or(line);
        let name = head.rsplit(' ').next().unwrap_or(head);
        let is_plain = !["LONG", "SHORT", "COMPL", "BITS", "BYTES"].iter().any(|word| line.contains(word));
        line.starts_with("MODE")
            || line.starts_with("PRIO")
            || is_plain && ["+", "-", "<", "+:=", "AND", "UPB", "HIDDENREAL"].contains(&name)
    };
    let lines: Vec<_> = frontend::prelude::text().lines().filter(is_kept).collect();
    lines.join("\n") + "PROC print = ([] HIDDENOUT items) VOID: SKIP; CHAR newline = SKIP; SKIP"
});

pub fn on_large_stack(work: impl FnOnce() + Send) {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(256 << 20);
        thread.spawn_scoped(scope, work).expect("a thread starts");
    });
}

/// Words each diagnostic, and takes an accepted program through all the passes, each of which is verified.
pub fn finish(analyzed: &Analyzed) {
    for diagnostic in &analyzed.diagnostics {
        diagnostic.render(&analyzed.sources, false);
    }
    let options = middle::Options::default();
    if let Some(program) = &analyzed.program
        && middle::check_foreign_holes(program, &options).is_empty()
    {
        let mut program = middle::lower(program, &analyzed.sources, &options);
        let passes = middle::passes::Options { optimize: true, verify: true, ..Default::default() };
        middle::passes::run(&mut program, &passes);
    }
}
