//! `a68llvm a68g`: Algol 68 Genie's command line, put into our own commands.
//!
//! Promises: the program sees the whole line, as under Genie. An option is obeyed, changes nothing that
//! a program can see, or gets a message.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};
use std::{env, fs};

use frontend::Stropping;
use frontend::diagnostic::Diagnostic;
use frontend::genie_options::{self, GenieOption, Presets};
use packets::cause;

use super::{build, run};
use crate::arguments::{self, Command, GENIE, Input};
use crate::report::{Outcome, Reporter};
use crate::system::{memory, output};

const HELP: &str = include_str!("genie-help.txt");
const EXTENSIONS: [&str; 5] = ["a68", "a68g", "algol", "algol68", "algol68g"];
/// What `--need` may ask for and get.
const PROVIDED: [&str; 5] = ["compiler", "ieee", "linux", "mpfr", "threads"];
const LEFT_OUT: [&str; 7] = ["curl", "curses", "gsl", "http", "mathlib", "plotutils", "postgresql"];

/// `line` starts with the command's own name.
pub fn obey(line: &[OsString], reporter: &Reporter) -> Outcome<()> {
    let mut wishes = Wishes::default();
    let read = wishes.read_surroundings().and_then(|()| wishes.read(&line[1..], true));
    read.map_err(|fault| reporter.fail(fault).for_usage())?;
    if !wishes.presets.no_warnings {
        std::mem::take(&mut wishes.remarks).into_iter().for_each(|remark| reporter.warn(remark));
    }
    output::print(&wishes.printed, reporter)?;
    let (path, _kept_open) = match &wishes.source {
        _ if wishes.wants_help => return output::print(HELP.as_bytes(), reporter),
        Some(Source::File(name)) => (with_extension(name), None),
        Some(Source::Unit(_)) if wishes.compiles => {
            return Err(reporter.fail(Diagnostic::error("--compile needs a source file")).for_usage());
        }
        Some(Source::Unit(text)) => {
            let file = memory::in_memory(packets::UNIT, text).map_err(|error| {
                reporter.fail(Diagnostic::error(format!("cannot keep the unit: {}", cause(&error))))
            })?;
            (memory::path_of(&file), Some(file))
        }
        None if wishes.wants_version => return Ok(()),
        None => {
            let fault = Diagnostic::error("there is no source file").hint("`--help` lists the options");
            return Err(reporter.fail(fault).for_usage());
        }
    };
    let verb = match wishes {
        Wishes { compiles: true, .. } => "build",
        Wishes { checks: true, runs: false, .. } => "check",
        _ => "run",
    };
    let set = |input: &mut Input| {
        input.like = Some(GENIE.into());
        input.stropping = wishes.quote_stropping.then(|| "quote".into());
        input.presets = wishes.presets;
    };
    match arguments::with_defaults(verb, &path) {
        Command::Build(mut request) => {
            set(&mut request.input);
            build::build(&request, reporter)
        }
        Command::Check(mut input) => {
            set(&mut input);
            build::check(&input, reporter)
        }
        Command::Run(mut request) => {
            set(&mut request.input);
            (request.name, request.arguments) = (Some(line[0].clone()), line[1..].to_vec());
            request.time_limit = wishes.time_limit;
            run::run(&request, reporter)
        }
        _ => unreachable!("the verb is one of these three"),
    }
}

/// What the options have asked for.
#[derive(Default)]
struct Wishes {
    source: Option<Source>,
    presets: Presets,
    quote_stropping: bool,
    checks: bool,
    runs: bool,
    compiles: bool,
    wants_help: bool,
    wants_version: bool,
    time_limit: Option<u64>,
    /// What is written before the program starts.
    printed: Vec<u8>,
    remarks: Vec<Diagnostic>,
}

enum Source {
    File(PathBuf),
    Unit(Vec<u8>),
}

impl Wishes {
    /// The options in `.a68grc` and in `A68G_OPTIONS`, which are written as in a pragmat.
    fn read_surroundings(&mut self) -> Result<(), Diagnostic> {
        let variable = env::var_os("A68G_OPTIONS").map(OsString::into_vec);
        for (place, text) in [(".a68grc", fs::read(".a68grc").ok()), ("A68G_OPTIONS", variable)] {
            let text = String::from_utf8_lossy(text.as_deref().unwrap_or_default());
            let items = genie_options::items(&text).into_iter();
            let words: Vec<_> =
                items.map(|item| genie_options::unquoted(item).unwrap_or(item).into()).collect();
            self.read(&words, false).map_err(|fault| fault.note(format!("it stands in {place}")))?;
        }
        Ok(())
    }

    /// On the command line, a word without a hyphen is the source file.
    fn read(&mut self, mut words: &[OsString], is_command_line: bool) -> Result<(), Diagnostic> {
        while let Some(word) = words.split_off_first() {
            let text = word.to_string_lossy();
            // A `#!` line may end in `#`, so that it is a comment too.
            let text = text.trim_end_matches(|c: char| c.is_whitespace() || c == '#');
            let (name, attached) =
                text.split_once('=').map_or((text, None), |(name, value)| (name, Some(value)));
            if text.is_empty() {
                continue;
            } else if is_command_line && !text.starts_with('-') {
                self.name_source(Source::File(word.into()))?;
                continue;
            } else if name.bytes().all(|byte| byte == b'-') {
                break;
            }
            let option = GenieOption::named(name)
                .ok_or_else(|| Diagnostic::error(format!("Genie has no option `{name}`")))?;
            self.take(option, name, &mut Values { name, attached, words: &mut words })?;
            if matches!(option, GenieOption::Exit | GenieOption::Script | GenieOption::Help) {
                break;
            }
        }
        Ok(())
    }

    fn take(&mut self, option: GenieOption, name: &str, values: &mut Values) -> Result<(), Diagnostic> {
        use GenieOption::*;
        let lacks = |what: &str| format!("`{name}` cannot be honoured: a68llvm has no {what}");
        match option {
            File | Script => self.name_source(Source::File(values.next()?.into()))?,
            Execute => self.name_source(Source::Unit([b"(", values.next()?.as_bytes(), b")\n"].concat()))?,
            Print => self.name_source(Source::Unit(
                [b"print (((", values.next()?.as_bytes(), b"), new line))\n"].concat(),
            ))?,
            Echo => self.printed.extend([values.next()?.as_bytes(), b"\n"].concat()),
            Help => self.wants_help = true,
            Version => {
                self.wants_version = true;
                let version = arguments::VERSION;
                self.printed.extend(format!("a68llvm {version}, in place of Algol 68 Genie 3.1.2\n").bytes());
            }
            Need => {
                let is_among =
                    |word: &OsStr, names: &[&str]| names.iter().any(|name| word.eq_ignore_ascii_case(name));
                let mut library = Some(values.next()?);
                while let Some(word) = library {
                    if !is_among(word, &PROVIDED) {
                        return Err(Diagnostic::error(lacks(&format!("binding to {}", word.display()))));
                    }
                    library = values.next_if(|word| is_among(word, &PROVIDED) || is_among(word, &LEFT_OUT));
                }
            }
            Check => self.checks = true,
            Run => self.runs = true,
            Compile(compiles) => self.compiles = compiles,
            Stropping(regime) => self.quote_stropping = regime == self::Stropping::Quote,
            Brackets => self.presets.brackets = true,
            Assertions(are_on) => self.presets.no_assertions = !are_on,
            Warnings(are_on) => self.presets.no_warnings = !are_on,
            Regression => self.presets.regression = true,
            Precision => self.presets.precision = Some(values.parsed(genie_options::precision)?),
            TimeLimit => {
                self.time_limit = Some(values.parsed(|text| genie_options::number(text).filter(|&n| n > 0))?)
            }
            Size => _ = values.parsed(genie_options::number)?,
            Exit | Moot => {}
            Extra(what) => self.remarks.push(Diagnostic::warning(lacks(what))),
            Other(what) => return Err(Diagnostic::error(lacks(what))),
            Include => return Err(Diagnostic::error(format!("`{name}` can stand only in a pragmat"))),
        }
        Ok(())
    }

    fn name_source(&mut self, source: Source) -> Result<(), Diagnostic> {
        match self.source.replace(source) {
            None => Ok(()),
            Some(_) => Err(Diagnostic::error("there is more than one source")
                .hint("the program's own arguments go after `--`")),
        }
    }
}

/// What follows an option: `--heap=1G`, `--heap 1G` or `--heap = 1G`.
struct Values<'a, 'w> {
    name: &'a str,
    attached: Option<&'a str>,
    words: &'a mut &'w [OsString],
}

impl<'a> Values<'a, '_> {
    fn next(&mut self) -> Result<&'a OsStr, Diagnostic> {
        if let Some(value) = self.attached.take() {
            return Ok(value.as_ref());
        }
        self.next_if(|word| word == "=");
        self.next_if(|_| true).ok_or_else(|| Diagnostic::error(format!("`{}` needs a value", self.name)))
    }

    fn next_if(&mut self, is_wanted: impl Fn(&OsStr) -> bool) -> Option<&'a OsStr> {
        self.words.first().filter(|word| is_wanted(word))?;
        self.words.split_off_first().map(OsString::as_os_str)
    }

    fn parsed<T>(&mut self, parse: impl Fn(&str) -> Option<T>) -> Result<T, Diagnostic> {
        let value = self.next()?;
        value.to_str().and_then(parse).ok_or_else(|| {
            Diagnostic::error(format!("`{}` is not a number that `{}` can take", value.display(), self.name))
        })
    }
}

/// The file that a name means, which may lack its extension.
fn with_extension(name: &Path) -> PathBuf {
    let extensions = EXTENSIONS.iter().flat_map(|small| [small.to_string(), small.to_uppercase()]);
    let mut longer = extensions.map(|extension| name.with_added_extension(extension));
    let is_source = name.exists() && !name.is_dir();
    if is_source { None } else { longer.find(|path| path.is_file()) }.unwrap_or_else(|| name.into())
}
