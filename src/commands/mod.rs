//! The verbs of the command line.

mod build;
mod generate;
mod genie;
mod interface;
mod run;

use crate::arguments::Command;
use crate::report::{Outcome, Reporter};
use crate::system::output;

pub fn obey(command: &Command, reporter: &Reporter) -> Outcome<()> {
    match command {
        Command::Build(request) => build::build(request, reporter),
        Command::Run(request) => run::run(request, reporter),
        Command::Check(input) => build::check(input, reporter),
        Command::Interface(input) => interface::print(input, reporter),
        Command::A68g { line } => genie::obey(line, reporter),
        Command::Generate { kind } => output::print(&generate::text(*kind), reporter),
    }
}
