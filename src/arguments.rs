//! The command line. The comments here are the text of `--help` and of the man page.

use std::ffi::{OsStr, OsString};
use std::fs;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};
use frontend::genie_options::Presets;

/// The name under which the binary takes Genie's command line at once.
pub const GENIE: &str = "a68g";

pub const VERSION: &str = match cfg!(feature = "llvm22") {
    true => concat!(env!("CARGO_PKG_VERSION"), " (LLVM 22)"),
    false => concat!(env!("CARGO_PKG_VERSION"), " (LLVM 19)"),
};

/// Ends the process with status 2 on wrong usage.
pub fn parse() -> Command {
    let mut line: Vec<OsString> = std::env::args_os().collect();
    if line.first().is_some_and(|name| Path::new(name).file_name() == Some(GENIE.as_ref())) {
        return Command::A68g { line };
    }
    match line.get(1) {
        Some(word) if word == GENIE => Command::A68g { line: line.split_off(1) },
        Some(word) if is_script(word) => {
            let Command::Run(run) = with_defaults("run", word.as_ref()) else {
                unreachable!("it was asked for")
            };
            Command::Run(Run { arguments: line.split_off(2), ..run })
        }
        _ => CommandLine::parse_from(line).command,
    }
}

/// The command that this verb gives for one file.
pub fn with_defaults(verb: &str, file: &Path) -> Command {
    let folder = if file.as_os_str().as_encoded_bytes().starts_with(b"-") { "." } else { "" };
    CommandLine::parse_from(["a68llvm".into(), verb.into(), Path::new(folder).join(file)]).command
}

/// A command comes before a file of the same name.
fn is_script(word: &OsStr) -> bool {
    let is_ours = |word: &str| word.starts_with('-') || word == "help" || Command::has_subcommand(word);
    !word.to_str().is_some_and(is_ours) && fs::metadata(word).is_ok_and(|file| !file.is_dir())
}

/// An optimizing ALGOL 68 compiler on LLVM
#[derive(Parser)]
#[command(name = "a68llvm", version = VERSION, args_override_self = true)]
#[command(after_help = "`a68llvm FILE [ARG]...` runs a script, as `a68llvm run FILE -- [ARG]...` does.")]
pub struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Compile and link an executable
    Build(Build),
    /// Build in a cache and run, passing on input, output and exit status
    Run(Run),
    /// Report faults, and make nothing
    Check(Input),
    /// Print the interfaces of the first file: a source, an object, an archive or a .a68i file
    Interface(Input),
    /// Take the command line of Algol 68 Genie, as the binary also does through a link named a68g
    #[command(disable_help_flag = true)]
    A68g {
        /// Genie's options, the source file, and after -- the program's own arguments
        #[arg(value_name = "WORD", allow_hyphen_values = true, value_hint = ValueHint::FilePath)]
        line: Vec<OsString>,
    },
    /// Print the man page, or completions for a shell
    Generate { kind: Generated },
}

impl Command {
    pub fn message_format(&self) -> MessageFormat {
        match self {
            Command::Build(Build { input, .. })
            | Command::Run(Run { input, .. })
            | Command::Check(input)
            | Command::Interface(input) => input.message_format,
            Command::A68g { .. } | Command::Generate { .. } => MessageFormat::Human,
        }
    }
}

#[derive(Args)]
pub struct Build {
    #[command(flatten)]
    pub input: Input,
    /// Where to write the result [default: named after the particular program's file]
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,
    /// Compile the first source to an object; other files only supply interfaces
    #[arg(short = 'c')]
    pub compile_only: bool,
    /// With -c: fit the interface in this object or .a68i file, or fail
    #[arg(long, value_name = "FILE", requires = "compile_only", value_hint = ValueHint::FilePath)]
    pub impose: Option<PathBuf>,
    /// Write a stage's result in place of an executable, to standard output unless -o is given
    #[arg(long, value_name = "KIND")]
    pub emit: Option<Emit>,
    /// Write a rule for make that lists every file that was read
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub dep_file: Option<PathBuf>,
    #[command(flatten)]
    pub code: Code,
    #[command(flatten)]
    pub libraries: Libraries,
}

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub code: Code,
    #[command(flatten)]
    pub libraries: Libraries,
    /// The program's own arguments
    #[arg(last = true, value_name = "ARG")]
    pub arguments: Vec<OsString>,
    /// What the program is told that it is called, if not by the name of its first file.
    #[arg(skip)]
    pub name: Option<OsString>,
    /// In seconds of processor time.
    #[arg(skip)]
    pub time_limit: Option<u64>,
}

#[derive(Args, Debug)]
pub struct Input {
    /// ALGOL 68 sources, interface files, objects, archives, shared libraries, and FORTRAN or C sources
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    /// Look in this folder for modules and included files
    #[arg(short = 'I', value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub include: Vec<PathBuf>,
    /// How bold words are written [default: from a pragmat, or recognized from the text]
    #[arg(long, value_parser = ["upper", "quote", "point", "supper"])]
    pub stropping: Option<String>,
    /// Whose extensions and string breaks apply [default: gnu under supper stropping, else genie]
    #[arg(long, value_parser = ["genie", "gnu"])]
    pub dialect: Option<String>,
    /// Behave as this implementation does where they differ [default: a68g if a #! line names it]
    #[arg(long, value_name = "WHOM", value_parser = ["a68g", "ga68", "a68llvm"])]
    pub like: Option<String>,
    /// The bits in the default INTEGER or int of foreign code
    #[arg(long, value_name = "BITS", default_value = "32")]
    #[arg(value_parser = PossibleValuesParser::new(["32", "64"]).try_map(|bits| bits.parse::<u8>()))]
    pub foreign_int: u8,
    /// The form of diagnostics; json is one object a line
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    pub message_format: MessageFormat,
    /// From Genie's command line.
    #[arg(skip)]
    pub presets: Presets,
}

impl Input {
    pub fn options(&self) -> packets::Options {
        // clap has let through only words that parse.
        let reading = frontend::Options {
            stropping: self.stropping.as_deref().and_then(|word| word.parse().ok()),
            dialect: self.dialect.as_deref().and_then(|word| word.parse().ok()),
            like: self.like.as_deref().and_then(|word| word.parse().ok()),
            presets: self.presets,
        };
        packets::Options { reading, foreign_int: self.foreign_int }
    }
}

#[derive(Args, Debug)]
#[command(next_help_heading = "Code")]
pub struct Code {
    /// How hard to optimize, from 0 to 3
    #[arg(short = 'O', value_name = "LEVEL", default_value_t = 2, value_parser = clap::value_parser!(u8).range(0..=3))]
    pub optimization: u8,
    /// Drop the run-time checks
    #[arg(long)]
    pub unchecked: bool,
    /// The processor: native, or an LLVM name [default: a portable one for build, native for run]
    #[arg(long, value_name = "NAME")]
    pub cpu: Option<String>,
    /// Describe variables and modes for a debugger
    #[arg(short = 'g')]
    pub debug: bool,
    /// Leave out an optional pass over the MIR
    #[arg(long, value_name = "PASS", value_delimiter = ',')]
    #[arg(value_parser = PossibleValuesParser::new(middle::passes::optional()))]
    pub skip_pass: Vec<String>,
    /// Print the time that each stage and pass takes
    #[arg(long)]
    pub time_passes: bool,
}

#[derive(Args, Debug)]
#[command(next_help_heading = "Linking")]
pub struct Libraries {
    /// Look in this folder for libraries
    #[arg(short = 'L', value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub folders: Vec<PathBuf>,
    /// Link with libNAME.so or libNAME.a
    #[arg(short = 'l', value_name = "NAME", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    pub names: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Emit {
    /// The tokens
    Tokens,
    /// The syntax tree
    Tree,
    /// The MIR, after the chosen optimization
    Mir,
    /// The layouts of frames and objects
    Layout,
    /// LLVM IR, after the chosen optimization
    Llvm,
    /// Assembly language
    Asm,
    /// The first source's interfaces, as a .a68i file
    Interface,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum MessageFormat {
    Human,
    Json,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Generated {
    Man,
    Bash,
    Zsh,
    Fish,
}
