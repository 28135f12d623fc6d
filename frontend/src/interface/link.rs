//! Checks that objects make one program, so that the linker never meets a stale or incomplete set.

use std::collections::BTreeMap;

use super::{Compiled, EggInner, InnerAtHole, Need, Subject};
use crate::diagnostic::Diagnostic;

/// The faults of linking all these objects together.
pub fn check_link(objects: &[Compiled]) -> Vec<Diagnostic> {
    let mut faults = Vec::new();
    let mut provided: BTreeMap<&Subject, (&str, u64)> = BTreeMap::new();
    let (mut eggs, mut programs) = (BTreeMap::new(), Vec::new());
    for Compiled { file, manifest } in objects {
        for interface in &manifest.provides {
            if let Some((first, _)) = provided.insert(&interface.subject, (file, interface.code)) {
                faults.push(Diagnostic::error(format!(
                    "{} is in both `{first}` and `{file}`",
                    interface.subject
                )));
            }
        }
        provided.extend(manifest.prefixes.iter().map(|prefix| (&prefix.subject, (&**file, prefix.code))));
        for egg in &manifest.eggs {
            if let Some(first) = eggs.insert(egg, file) {
                faults.push(Diagnostic::error(format!(
                    "the hole {egg:?} is stuffed twice: by `{first}` and by `{file}`"
                )));
            }
        }
        programs.extend(manifest.is_program.then_some(file));
    }
    for Compiled { file, manifest } in objects {
        faults.extend(
            manifest.needs.iter().filter_map(|need| unmet(file, need, provided.get(&need.subject).copied())),
        );
        for hole in manifest.holes.iter().filter(|hole| !eggs.contains_key(hole)) {
            let fault = Diagnostic::error(format!("the hole {hole:?} of `{file}` is not stuffed"));
            faults
                .push(fault.hint(format!("add the packet that starts with `EGG {hole:?} =`, or its object")));
        }
    }
    faults.extend(misplaced_inners(objects));
    match programs[..] {
        [] => faults
            .push(Diagnostic::error("there is no particular program: every packet is a module or an egg")),
        [_] => {}
        [first, second, ..] => {
            faults.push(Diagnostic::error(format!("both `{first}` and `{second}` hold a particular program")))
        }
    }
    faults
}

/// Only the link sees all the eggs of a class's body.
fn misplaced_inners(objects: &[Compiled]) -> Vec<Diagnostic> {
    let manifests = || objects.iter().map(|object| &object.manifest);
    let (mut faults, mut holders) = (Vec::new(), BTreeMap::new());
    for Compiled { file, manifest } in objects {
        for EggInner { hole, symbol } in &manifest.inners {
            let subject = Subject::Hole(hole.clone());
            let Some(interface) = manifests().flat_map(|it| &it.provides).find(|it| it.subject == subject)
            else {
                continue;
            };
            if let Some((first, its_file)) = holders.insert(symbol, (hole, file)) {
                faults.push(Diagnostic::error(format!(
                    "a class's body may have only one INNER, and the eggs {first:?} of `{its_file}` and {hole:?} of \
                     `{file}` have one each"
                )));
            } else if interface.inner != InnerAtHole::Free
                || !manifests().any(|it| it.awaited_inners.contains(symbol))
            {
                let title =
                    format!("the egg {hole:?} of `{file}` has an INNER, and its class leaves none to it");
                faults.push(Diagnostic::error(title).note("a class's body may have only one INNER"));
            }
        }
    }
    faults
}

fn unmet(file: &str, Need { subject, code }: &Need, provider: Option<(&str, u64)>) -> Option<Diagnostic> {
    Some(match (provider, subject) {
        (Some((_, provided)), _) if provided == *code => return None,
        (Some((provider, provided)), _) => Diagnostic::error(format!(
            "`{file}` is stale: it was compiled against another interface of {subject}"
        ))
        .note(format!("it needs the code {code:016x}, and `{provider}` has {provided:016x}"))
        .hint(format!("recompile the packet of `{file}`")),
        (None, Subject::Hole(hole)) => Diagnostic::error(format!("the egg {hole:?} of `{file}` has no hole"))
            .hint(format!("add the packet that holds `NEST {hole:?}`, or its object")),
        (None, Subject::Module { .. } | Subject::Prefix { .. }) => {
            Diagnostic::error(format!("`{file}` needs {subject}, which no input holds"))
                .hint("add its source or its object, or name their folder with -I")
        }
    })
}
