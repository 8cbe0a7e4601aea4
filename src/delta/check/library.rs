//! The declarations that every query may use, and the checking of whole texts against them.

use std::path::Path;
use std::sync::Arc;

use super::checker::Checker;
use super::declaration::heading;
use super::scope::{Callable, Meaning, Scope};
use super::tree::{Body, Definition, Query, Term};
use crate::delta::syntax::ast::{Declaration, Declared, Sort};
use crate::delta::syntax::{Opening, ast, is_identifier, parse_commands, parse_library};
use crate::model::{AtomText, Diagnostic, Diagnostics, Location, SetName, Source, Span};

const PREDEFINED: &str = include_str!("../../../rules/predefined.delta");

/// Gives the text of a library file, or says why it cannot.
type Reader<'r> = dyn FnMut(&Location) -> Result<String, String> + 'r;

/// What is left to do once a command has been checked.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Command {
    Query(Query),
    /// The listing, ready to print. Each line ends in a newline.
    List(String),
    Exit,
}

/// Declarations in the order of their making. A text with any mistake leaves it as it was.
#[derive(Clone, Debug)]
pub(crate) struct Library {
    scope: Scope,
    entries: Vec<Entry>,
    max_depth: usize,
    /// Whether the predefined queries are being added.
    is_predefining: bool,
}

/// A declaration as `library list` shows it.
#[derive(Clone, Debug)]
struct Entry {
    heading: Arc<str>,
    text: Arc<str>,
}

/// The mistakes of one text so far.
#[derive(Default)]
struct Findings {
    mistakes: Vec<Diagnostic>,
    /// Some declarations could not be read, so an unknown name would no longer prove a mistake.
    lost_declarations: bool,
}

impl Findings {
    /// Adds the mistakes of one command in reading order, which is not the order of checking.
    fn add(&mut self, mut syntax: Vec<Diagnostic>, typing: Vec<Diagnostic>) {
        if !self.lost_declarations {
            syntax.extend(typing);
        }
        syntax.sort_by_key(|mistake| mistake.span.start);
        self.mistakes.extend(syntax);
    }
}

impl Library {
    /// The predefined queries. Texts that nest deeper than `max_depth` will be refused.
    pub(crate) fn predefined(max_depth: usize) -> Self {
        let mut library = Self {
            scope: Scope::default(),
            entries: Vec::new(),
            max_depth: usize::MAX,
            is_predefining: true,
        };
        let source = Source::new("predefined.delta", PREDEFINED.to_owned(), nowhere());
        library.load(&source).expect("the predefined library is well typed");
        Self { max_depth, is_predefining: false, ..library }
    }

    /// Declares a set constant that stands for a set of the data.
    pub(crate) fn declare_set(&mut self, name: &str, set: SetName) -> Result<(), Diagnostics> {
        refuse_as_name("--set", name)?;
        let heading: Arc<str> = format!("set constant {name}").into();
        let text = format!("{heading} be {set}").into();
        let definition = Arc::new(Definition {
            name: name.into(),
            parameters: Vec::new(),
            body: Term::Name(set),
        });
        let constant = Callable {
            definition,
            sorts: Vec::new(),
            heading: heading.clone(),
            height: 1,
            vocabulary: Arc::default(),
        };
        self.scope.declare(name, Meaning::SetConstant(constant));
        self.entries.push(Entry { heading, text });
        Ok(())
    }

    pub(crate) fn declare_text(&mut self, name: &str, text: &str) -> Result<(), Diagnostics> {
        refuse_as_name("--arg", name)?;
        let heading: Arc<str> = format!("set constant {name}").into();
        self.entries
            .push(Entry { text: format!("{heading} be {}", AtomText(text)).into(), heading });
        self.scope.declare(name, Meaning::TextConstant(text.to_owned()));
        Ok(())
    }

    /// The names that are declared.
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.scope.visible().map(|(name, _)| name)
    }

    /// Adds the declarations of a library file.
    pub(crate) fn load(&mut self, source: &Source) -> Result<(), Diagnostics> {
        self.all_or_nothing(|library, findings| library.add_file(source, findings))
    }

    /// Checks the commands of a text, and carries out those that add to the library.
    pub(crate) fn check(
        &mut self,
        source: &Source,
        read: &mut Reader<'_>,
    ) -> Result<Vec<Command>, Diagnostics> {
        self.check_opening(source, Opening::Explicit, read)
    }

    pub(crate) fn check_opening(
        &mut self,
        source: &Source,
        opening: Opening,
        read: &mut Reader<'_>,
    ) -> Result<Vec<Command>, Diagnostics> {
        self.all_or_nothing(|library, findings| {
            let mut commands = Vec::new();
            for statement in parse_commands(source, opening, library.max_depth) {
                let mut typing = Vec::new();
                let mut file = None;
                match statement.tree {
                    Some(ast::Command::Query { sort, body, span }) => {
                        let query;
                        (query, typing) = library.query(source, span, |checker| match sort {
                            Sort::Boolean => Body::Boolean(checker.formula(&body)),
                            _ => Body::Set(checker.term(&body)),
                        });
                        commands.push(query);
                    }
                    Some(ast::Command::Select(select)) => {
                        let query;
                        (query, typing) = library
                            .query(source, select.span, |it| Body::Table(it.select(&select)));
                        commands.push(query);
                    }
                    Some(ast::Command::Add(declarations)) => {
                        typing = library.add(&declarations, source);
                    }
                    Some(ast::Command::Load(name)) => file = Some(open(name, source, read)),
                    Some(ast::Command::List { verbose }) => {
                        commands.push(Command::List(library.listing(verbose)));
                    }
                    Some(ast::Command::Exit) => commands.push(Command::Exit),
                    None => findings.lost_declarations |= statement.may_declare,
                }
                findings.add(statement.mistakes, typing);
                match file {
                    Some(Ok(file)) => library.add_file(&file, findings),
                    Some(Err(mistake)) => {
                        findings.mistakes.push(mistake);
                        findings.lost_declarations = true;
                    }
                    None => {}
                }
            }
            commands
        })
    }

    fn query(
        &mut self,
        source: &Source,
        span: Span,
        check: impl FnOnce(&mut Checker<'_>) -> Body,
    ) -> (Command, Vec<Diagnostic>) {
        let mut checker = self.checker(source);
        let body = check(&mut checker);
        let (vocabulary, place) = (std::mem::take(&mut checker.vocabulary), checker.place(span));
        (
            Command::Query(Query { body, vocabulary: Arc::new(vocabulary), place }),
            checker.into_mistakes(),
        )
    }

    fn all_or_nothing<T>(
        &mut self,
        change: impl FnOnce(&mut Self, &mut Findings) -> T,
    ) -> Result<T, Diagnostics> {
        let (mark, entries) = (self.scope.mark(), self.entries.len());
        let mut findings = Findings::default();
        let outcome = change(self, &mut findings);
        Diagnostics::refuse(findings.mistakes).map(|()| outcome).inspect_err(|_| {
            self.scope.forget_since(mark);
            self.entries.truncate(entries);
        })
    }

    fn checker<'c>(&'c mut self, source: &'c Source) -> Checker<'c> {
        let mut checker = Checker::new(source, &mut self.scope, self.max_depth);
        checker.is_predefined = self.is_predefining;
        checker
    }

    fn add_file(&mut self, source: &Source, findings: &mut Findings) {
        for statement in parse_library(source, self.max_depth) {
            findings.lost_declarations |= statement.tree.is_none();
            let typing = self.add(&statement.tree.unwrap_or_default(), source);
            findings.add(statement.mistakes, typing);
        }
    }

    fn add(&mut self, declarations: &[Declaration<'_>], source: &Source) -> Vec<Diagnostic> {
        self.entries.extend(declarations.iter().map(|declaration| Entry {
            heading: heading(declaration).into(),
            text: source.text()[declaration.span.into_range()].into(),
        }));
        let mut checker = self.checker(source);
        for declaration in declarations {
            if let Declared::LocalValue = declaration.kind {
                let name = declaration.name;
                let message = format!("the local value `{}` needs a `let`", name.text);
                checker.report(name.span, message, Some("declare a `set constant`".to_owned()));
                checker
                    .declare(&Declaration { kind: Declared::SetConstant, ..declaration.clone() });
            } else {
                checker.declare(declaration);
            }
        }
        checker.into_mistakes()
    }

    fn listing(&self, verbose: bool) -> String {
        let line = |entry: &Entry| match verbose {
            true => format!("{};\n", entry.text),
            false => format!("{}\n", entry.heading),
        };
        self.entries.iter().map(line).collect::<Vec<_>>().join(if verbose { "\n" } else { "" })
    }
}

/// Fails unless `name`, which `flag` gives, can be that of a constant.
fn refuse_as_name(flag: &str, name: &str) -> Result<(), Diagnostics> {
    if is_identifier(name) {
        return Ok(());
    }
    let source = Source::new(flag, name.to_owned(), nowhere());
    let span = (0..source.text().len()).into();
    let message = format!("`{}` cannot be the name of a constant", name.escape_debug());
    let help = "a name holds letters, digits, `_` and `-`, and is not a keyword";
    Err(Diagnostic::new(&source, span, message).with_help(help.to_owned()).into())
}

/// Reads the file that a `library load` in `source` names.
fn open(name: ast::Name<'_>, source: &Source, read: &mut Reader<'_>) -> Result<Source, Diagnostic> {
    let refuse = |message| Diagnostic::new(source, name.span, message);
    let SetName { file, simple } =
        SetName::parse(name.text, source.base()).map_err(|error| refuse(error.to_string()))?;
    if simple.is_some() {
        return Err(refuse("a library is a whole file, so its name has no `#`".to_owned()));
    }
    let text = read(&file).map_err(|why| refuse(format!("cannot load `{}`: {why}", name.text)))?;
    Ok(Source::new(&file.to_string(), text, file))
}

/// The base of a text that holds no set names.
fn nowhere() -> Location {
    Location::within(Path::new("/"))
}
