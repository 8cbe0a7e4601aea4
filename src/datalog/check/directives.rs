//! `.input`, `.output`, `.printsize` and `.limitsize`.

use super::catalog::{Catalog, Output};
use crate::datalog::facts::FactFile;
use crate::datalog::flat::{Origin, RelationIndex};
use crate::datalog::syntax::ast::{Declaration, Directive, DirectiveKind, Name};
use crate::datalog::syntax::{Mistakes, unsupported};

impl Catalog {
    /// Those that old programs write behind a declaration.
    pub(super) fn qualifying_directives(
        &mut self,
        declaration: &Declaration,
        mistakes: &mut Mistakes,
    ) {
        for qualifier in &declaration.qualifiers {
            let kind = match &*qualifier.text {
                "input" => DirectiveKind::Input,
                "output" => DirectiveKind::Output,
                "printsize" => DirectiveKind::PrintSize,
                _ => continue,
            };
            self.directive(
                &Directive { kind, relation: declaration.name.clone(), parameters: Vec::new() },
                mistakes,
            );
        }
    }

    /// As if each relation that the text defines had an `.output`.
    pub(super) fn output_all(&mut self, mistakes: &mut Mistakes) {
        for (index, relation) in
            self.relations.iter().enumerate().filter(|(index, _)| *index != Self::UNKNOWN)
        {
            if let Origin::Defined(span) = relation.origin {
                let name = Name { text: relation.name.clone(), span };
                let directive = Directive {
                    kind: DirectiveKind::Output,
                    relation: name,
                    parameters: Vec::new(),
                };
                let files = vec![fact_file(&directive, relation.columns.len(), mistakes)];
                self.outputs.push(Output { relation: index, is_size: false, files });
            }
        }
    }

    pub(super) fn directive(&mut self, directive: &Directive, mistakes: &mut Mistakes) {
        let Some(index) = self.find(&directive.relation, mistakes) else { return };
        let (relation, span) = (&mut self.relations[index], directive.relation.span);
        match directive.kind {
            DirectiveKind::PrintSize => _ = self.output(index, true),
            DirectiveKind::Output => {
                let (file, files) = (
                    fact_file(directive, relation.columns.len(), mistakes),
                    &mut self.output(index, false).files,
                );
                files.extend(Some(file).filter(|it| !files.contains(it)));
            }
            _ if !matches!(relation.origin, Origin::Defined(_)) => {
                mistakes.advise(
                    span,
                    format!("`{}` is built in", relation.name),
                    "declare it, to make it your own".to_owned(),
                );
            }
            DirectiveKind::Input => {
                relation.files.push(fact_file(directive, relation.columns.len(), mistakes))
            }
            DirectiveKind::LimitSize => {
                let limit = directive.parameters.iter().find(|(key, _)| key.text == "n");
                relation.size_limit = limit.and_then(|(_, value)| value.text.parse().ok());
                if relation.size_limit.is_none() {
                    mistakes.report(span, "`.limitsize` needs a size, as in `(n=100)`");
                }
            }
        }
    }

    fn output(&mut self, relation: RelationIndex, is_size: bool) -> &mut Output {
        let at =
            self.outputs.iter().position(|it| (it.relation, it.is_size) == (relation, is_size));
        self.outputs.extend(at.is_none().then(|| Output { relation, is_size, files: Vec::new() }));
        let at = at.unwrap_or(self.outputs.len() - 1);
        &mut self.outputs[at]
    }
}

/// A parameter that is not known is passed over, as Soufflé does.
fn fact_file(directive: &Directive, arity: usize, mistakes: &mut Mistakes) -> FactFile {
    let parameter = |name: &str| {
        directive.parameters.iter().rfind(|(key, _)| key.text == name).map(|(_, value)| value)
    };
    let mut flag = |name| match parameter(name) {
        Some(Name { text, span }) if text != "true" && text != "false" => {
            mistakes.report(*span, format!("`{name}` is `true` or `false`"));
            false
        }
        value => value.is_some_and(|it| it.text == "true"),
    };
    let (has_header, is_quoted, is_compressed) =
        (flag("headers"), flag("rfc4180"), flag("compress"));
    let extension = match (directive.kind, is_compressed) {
        (DirectiveKind::Input, _) => "facts",
        (_, true) => "csv.gz",
        (_, false) => "csv",
    };
    let name = parameter("filename")
        .map_or_else(|| format!("{}.{extension}", directive.relation.text), |it| it.text.clone());
    let is_standard = match (parameter("IO").map(|it| (&*it.text, it.span)), directive.kind) {
        (None | Some(("file", _)), _) => false,
        (Some(("stdin", _)), DirectiveKind::Input)
        | (Some(("stdout", _)), DirectiveKind::Output) => true,
        (Some((other, span)), _) => {
            mistakes.report(
                span,
                unsupported(&if other == "sqlite" {
                    "SQLite".to_owned()
                } else {
                    format!("`IO={other}`")
                }),
            );
            false
        }
    };
    let delimiter = match parameter("delimiter") {
        Some(Name { text, span })
            if text.is_empty()
                || text.contains(['\n', '\r'])
                || is_quoted && text.contains('"') =>
        {
            mistakes.report(*span, "a delimiter cannot be empty, or hold a line end or the quote");
            "\t"
        }
        given => given.map_or(if is_quoted { "," } else { "\t" }, |it| &it.text),
    };
    let places = parameter("columns").map(|Name { text, span }| {
        let places: Vec<usize> =
            text.split(':').map_while(|it| it.parse::<u16>().ok()).map(usize::from).collect();
        if places.len() != arity || (1..arity).any(|at| places[..at].contains(&places[at])) {
            mistakes.report(
                *span,
                format!("`columns` needs {arity} different places from 0 on, parted by `:`"),
            );
        }
        places
    });
    FactFile {
        name: (!is_standard).then_some(name),
        delimiter: delimiter.to_owned(),
        has_header,
        is_quoted,
        is_compressed,
        places,
    }
}
