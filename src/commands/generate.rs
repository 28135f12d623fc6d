//! The man page and the shells' completions, made from the definition of the command line.

use std::io;

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use crate::arguments::{CommandLine, Generated};

/// The sections that clap knows nothing of.
const MAN_PAGE_END: &str = include_str!("man-page-end.roff");

pub fn text(kind: Generated) -> Vec<u8> {
    let mut command = CommandLine::command();
    let shell = match kind {
        Generated::Man => return man_page(command).expect("writing to memory succeeds"),
        Generated::Bash => Shell::Bash,
        Generated::Zsh => Shell::Zsh,
        Generated::Fish => Shell::Fish,
    };
    let mut text = Vec::new();
    clap_complete::generate(shell, &mut command, "a68llvm", &mut text);
    text
}

/// One page, with a section for each command.
fn man_page(command: clap::Command) -> io::Result<Vec<u8>> {
    let mut command = command.disable_help_subcommand(true).subcommand_value_name("COMMAND");
    command.build();
    let mut page = Vec::new();
    let whole = Man::new(command.clone());
    whole.render_title(&mut page)?;
    whole.render_name_section(&mut page)?;
    whole.render_synopsis_section(&mut page)?;
    for subcommand in command.get_subcommands() {
        let about = subcommand.get_about().map(ToString::to_string).unwrap_or_default();
        page.extend(format!(".SH \"A68LLVM {}\"\n{about}.\n", subcommand.get_name().to_uppercase()).bytes());
        let (part, mut text) = (Man::new(subcommand.clone()), Vec::new());
        part.render_synopsis_section(&mut text)?;
        part.render_options_section(&mut text)?;
        page.extend(String::from_utf8_lossy(&text).replace(".SH ", ".SS ").bytes());
    }
    page.extend(MAN_PAGE_END.bytes());
    Ok(page)
}
