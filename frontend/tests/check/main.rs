//! Tests of the way from the abstract syntax to the typed tree.

mod arguments;
mod coercions;
mod damage;
mod interfaces;
mod language;
mod messages;
mod recursion;

use frontend::interface::Linking;
use frontend::loader::NoFiles;
use frontend::source::RawFile;
use frontend::{Analyzed, Options};

fn analyze_with(name: &str, text: &str, linking: Linking) -> Analyzed {
    let files = vec![RawFile { name: name.to_string(), bytes: text.into() }];
    on_large_stack(|| frontend::analyze(files, &Options::default(), linking, &mut NoFiles))
}

fn analyze(text: &str) -> Analyzed {
    analyze_with("main.a68", text, Linking::default())
}

fn rendered(result: &Analyzed) -> String {
    let messages = result.diagnostics.iter().map(|diagnostic| diagnostic.render(&result.sources, false));
    messages.collect::<Vec<_>>().join("\n")
}

/// Runs `work` on a stack such as the driver gives the front end.
fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(1 << 30).spawn_scoped(scope, work);
        thread.expect("a thread starts").join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
