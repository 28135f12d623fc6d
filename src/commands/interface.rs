//! `a68llvm interface`: what a packet offers and needs, readably.

use frontend::diagnostic::Diagnostic;
use frontend::interface::{Compiled, Manifest};
use packets::{Files, Finder, Inputs};

use crate::arguments::Input;
use crate::report::{Outcome, Reporter};
use crate::system::output;

/// Prints the interfaces of the first file.
pub fn print(input: &Input, reporter: &Reporter) -> Outcome<()> {
    let mut files = Files::new(&input.include);
    let Inputs { mut sources, packets, .. } =
        Inputs::gather(&input.files, &mut files).map_err(|faults| reporter.refuse(faults))?;
    let first = &input.files[0];
    let compiled: Vec<Compiled> = if sources.first().is_some_and(|source| files.path(&source.name) == *first)
    {
        reporter.progress("checking");
        let mut finder = Finder::new(packets, input.options(), &mut files);
        let checked = reporter.accept(finder.alone(sources.remove(0), sources, None))?;
        vec![Compiled { file: first.display().to_string(), manifest: checked.manifest }]
    } else {
        packets.into_iter().filter(|packet| packet.path == *first).map(|packet| packet.compiled).collect()
    };
    if compiled.is_empty() {
        return Err(reporter.fail(Diagnostic::error(format!("{} holds no ALGOL 68 packet", first.display()))));
    }
    output::print(compiled.iter().map(listing).collect::<Vec<_>>().join("\n").as_bytes(), reporter)
}

fn listing(Compiled { file, manifest }: &Compiled) -> String {
    let Manifest { is_program, eggs, holes, provides, needs, .. } = manifest;
    let facts = (is_program.then(|| "holds the particular program".to_string()).into_iter())
        .chain(eggs.iter().map(|egg| format!("stuffs the hole {egg:?}")))
        .chain(holes.iter().map(|hole| format!("needs an egg for the hole {hole:?}")))
        .chain(needs.iter().map(|need| format!("needs {}, code {:016x}", need.subject, need.code)));
    let facts: String = facts.map(|fact| format!("# {file} {fact} #\n")).collect();
    let parts = std::iter::once(facts).chain(provides.iter().map(|interface| interface.listing().text));
    parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n")
}
