//! The tokens around a syntax error, and the extent of the operands and clauses among them.

use std::ops::Range;

use crate::delta::syntax::is_identifier;
use crate::delta::syntax::lexer::{Spanned, Token};
use crate::model::{Span, write_for};

/// The words that start a clause of `select`.
pub(super) const CLAUSES: &[&str] =
    &["select", "from", "where", "group", "having", "order", "limit"];
pub(super) const COMPARISONS: &[&str] = &["=", "!=", "<", "<=", ">", ">="];
/// With the two lists above, what stands between operands, here or in SQL.
#[rustfmt::skip]
const BETWEEN_OPERANDS: &[&str] = &[
    ",", ";", "|", "&", "!", "=>", "<=>", "and", "as", "asc", "by", "desc", "distinct", "else",
    "end", "endlet", "fi", "if", "iff", "implies", "in", "join", "not", "on", "or", "query", "then",
    "when",
];

/// A change to the text, in place of an account of what the parser expected.
pub(in crate::delta::syntax) struct Mend {
    pub(in crate::delta::syntax) span: Span,
    pub(in crate::delta::syntax) message: String,
    pub(in crate::delta::syntax) help: String,
}

impl Mend {
    pub(super) fn adding(self, remark: &str) -> Self {
        Self { help: self.help + remark, ..self }
    }
}

/// One statement. A token beyond either end reads as the empty text.
pub(in crate::delta::syntax) struct Site<'s> {
    pub(in crate::delta::syntax) tokens: &'s [Spanned<'s>],
    /// The token at which the parser stopped.
    pub(in crate::delta::syntax) at: usize,
    pub(in crate::delta::syntax) expected: &'s [String],
}

impl<'s> Site<'s> {
    pub(super) fn expects(&self, what: &str) -> bool {
        self.expected.iter().any(|it| it == what)
    }

    pub(super) fn token(&self, at: usize) -> Option<Token<'s>> {
        self.tokens.get(at).map(|&(token, _)| token)
    }

    pub(super) fn text(&self, at: usize) -> &'s str {
        self.token(at).map_or("", Token::text)
    }

    pub(super) fn before(&self, at: usize) -> &'s str {
        self.text(at.wrapping_sub(1))
    }

    /// The text of a token, unless it is a label in a path, which is never a keyword.
    pub(super) fn keyword(&self, at: usize) -> &'s str {
        let is_step =
            self.is_word(at) && self.adjoins(at) && matches!(self.before(at), "/" | "@" | ".");
        if is_step { "" } else { self.text(at) }
    }

    pub(super) fn reads(&self, at: usize, texts: &[&str]) -> bool {
        texts.iter().enumerate().all(|(ahead, text)| self.text(at.saturating_add(ahead)) == *text)
    }

    /// Whether a token is a word, or a letter that no name may hold.
    pub(super) fn is_word(&self, at: usize) -> bool {
        match self.token(at) {
            Some(Token::Stray(letter)) => letter.chars().all(char::is_alphanumeric),
            token => matches!(token, Some(Token::Word(_))),
        }
    }

    pub(super) fn is_name(&self, at: usize) -> bool {
        is_identifier(self.text(at)) && !self.parts_operands(at)
    }

    /// What stands between the quotes of a label or an atom.
    pub(super) fn quoted(&self, at: usize) -> Option<&'s str> {
        match self.token(at)? {
            Token::Label(text) | Token::Atom(text) => Some(&text[1..text.len() - 1]),
            _ => None,
        }
    }

    /// Whether no white space comes before a token.
    pub(super) fn adjoins(&self, at: usize) -> bool {
        let pair = self.tokens.get(at.wrapping_sub(1)).zip(self.tokens.get(at));
        pair.is_some_and(|((_, before), (_, own))| before.end == own.start)
    }

    /// The number of tokens before the `;`.
    pub(super) fn end(&self) -> usize {
        self.tokens.len() - usize::from(self.before(self.tokens.len()) == ";")
    }

    /// Some tokens on one line, without comments.
    pub(super) fn written(&self, range: Range<usize>) -> String {
        self.rewritten(range, |at| self.text(at).to_owned())
    }

    pub(super) fn rewritten(&self, range: Range<usize>, new: impl Fn(usize) -> String) -> String {
        let space = |at| if at == range.start || self.adjoins(at) { "" } else { " " };
        range.clone().map(|at| space(at).to_owned() + &new(at)).collect()
    }

    pub(super) fn mend(&self, old: Range<usize>, new: &str, message: &str) -> Option<Mend> {
        let help = write_for(new, &self.written(old.clone()));
        self.advise(old, &help, message)
    }

    /// For what has no counterpart that could be put in its place.
    pub(super) fn advise(&self, old: Range<usize>, help: &str, message: &str) -> Option<Mend> {
        let old = self.tokens.get(old)?;
        let span = (old.first()?.1.start..old.last()?.1.end).into();
        Some(Mend { span, message: message.to_owned(), help: help.to_owned() })
    }

    fn nesting(&self, at: usize) -> isize {
        match self.text(at) {
            "(" | "[" | "{" => 1,
            ")" | "]" | "}" => -1,
            _ => 0,
        }
    }

    /// The tokens from `start` on that no further bracket holds, up to the one that closes theirs.
    pub(super) fn level_from(&self, start: usize) -> impl Iterator<Item = usize> {
        self.level(start..self.tokens.len(), 1)
    }

    /// Likewise backwards, from the token before `end`.
    pub(super) fn level_before(&self, end: usize) -> impl Iterator<Item = usize> {
        self.level((0..end).rev(), -1)
    }

    fn level(
        &self,
        way: impl Iterator<Item = usize>,
        inward: isize,
    ) -> impl Iterator<Item = usize> {
        let depths = way.scan(0, move |depth, at| {
            let before = *depth;
            *depth += self.nesting(at) * inward;
            (before >= 0).then_some((at, before))
        });
        depths.filter(|&(_, depth)| depth == 0).map(|(at, _)| at)
    }

    /// The bracket that closes the one at `open`.
    pub(super) fn closing(&self, open: usize) -> Option<usize> {
        self.level_from(open + 1).find(|&at| self.nesting(at) < 0)
    }

    /// The innermost bracket that is open before `at`.
    pub(super) fn opening(&self, at: usize) -> Option<usize> {
        self.level_before(at).find(|&at| self.nesting(at) > 0)
    }

    /// The first token from `start` on that is one of `words` or ends their level.
    pub(super) fn next_of(&self, start: usize, words: &[&str]) -> usize {
        let stops = |&at: &usize| words.contains(&self.keyword(at)) || self.nesting(at) < 0;
        self.level_from(start).find(stops).unwrap_or(self.end().max(start))
    }

    /// The parts of `range` between the separators of its own level.
    pub(super) fn split(&self, range: Range<usize>, separator: &str) -> Vec<Range<usize>> {
        let inside = self.level_from(range.start).take_while(|&at| at < range.end);
        let ends = inside.filter(|&at| self.text(at) == separator).chain([range.end]);
        ends.scan(range.start, |start, end| Some(std::mem::replace(start, end + 1)..end)).collect()
    }

    fn parts_operands(&self, at: usize) -> bool {
        let is_quantifiers_dot = self.text(at) == "." && !self.adjoins(at + 1);
        is_quantifiers_dot || is_between_operands(self.keyword(at))
    }

    /// Whether an operand could start at a token, as none has just ended.
    pub(super) fn may_start_operand(&self, at: usize) -> bool {
        let is_after_operator = !self.adjoins(at)
            && !self.adjoins(at.wrapping_sub(1))
            && matches!(self.before(at), "+" | "-" | "*" | "/" | "%");
        at == 0
            || self.parts_operands(at - 1)
            || self.nesting(at - 1) > 0
            || is_after_operator
            || self.before(at) == ":" && self.quoted(at.wrapping_sub(2)).is_some()
    }

    /// The operand, with any arithmetic, that ends before `end`.
    pub(super) fn operand_before(&self, end: usize) -> Option<Range<usize>> {
        let stop =
            self.level_before(end).find(|&at| self.parts_operands(at) || self.nesting(at) > 0);
        Some(stop.map_or(0, |at| at + 1)..end).filter(|it| !it.is_empty())
    }

    pub(super) fn operand_from(&self, start: usize) -> Option<Range<usize>> {
        let stop =
            self.level_from(start).find(|&at| self.parts_operands(at) || self.nesting(at) < 0);
        Some(start..stop.unwrap_or(self.end())).filter(|it| !it.is_empty())
    }

    /// The whole path that holds the token `inside`, with the brackets that hang on it.
    pub(super) fn path_around(&self, inside: usize) -> Range<usize> {
        let is_part = |at: usize| match self.text(at) {
            "/" | "@" | "*" | "+" | "?" | "." => true,
            ":" => self.is_word(at.wrapping_sub(1)) && self.is_word(at + 1),
            _ => self.is_word(at) || self.quoted(at).is_some(),
        };
        let (mut start, mut end) = (inside, inside);
        while self.adjoins(start) {
            start = match self.before(start) {
                ")" | "]" if let Some(open) = self.opening(start - 1) => open,
                _ if is_part(start - 1) => start - 1,
                _ => break,
            };
        }
        while end == inside || self.adjoins(end) {
            end = match self.text(end) {
                "(" | "[" if let Some(close) = self.closing(end) => close + 1,
                _ if is_part(end) => end + 1,
                _ => break,
            };
        }
        start..end
    }

    /// The keyword of the clause that holds a token. Columns may have none before them.
    pub(super) fn clause(&self, mut at: usize) -> &'s str {
        loop {
            let mut words = self.level_before(at).map(|at| self.keyword(at));
            if let Some(clause) = words.find(|word| CLAUSES.contains(word) || *word == "query") {
                return clause;
            }
            let Some(open) = self.opening(at) else { return "select" };
            at = open;
        }
    }

    /// The first variable of `from`, to which a path without a start most likely belongs.
    pub(super) fn row_variable(&self) -> Option<&'s str> {
        let declares = |&at: &usize| self.keyword(at) == "from" && self.text(at + 2) == "in";
        let from = (0..self.end()).find(declares)?;
        Some(self.text(from + 1)).filter(|_| self.clause(self.at) != "from")
    }

    /// A name for a variable over `label` that is not `taken`, and that the statement does not use.
    pub(super) fn fresh_name(&self, label: &str, taken: &[String]) -> String {
        let is_free = |name: &String| {
            !taken.contains(name) && (0..self.end()).all(|at| self.keyword(at) != name)
        };
        let initial = label.chars().next().filter(char::is_ascii_alphabetic).unwrap_or('x');
        let initial = initial.to_ascii_lowercase();
        let numbered = (2..).map(|number| format!("{initial}{number}"));
        [initial.to_string()].into_iter().chain(numbered).find(is_free).expect("numbers do not end")
    }

    /// Adds `condition` to the `select` whose `from` goes on at `start`. Gives the text from there
    /// on, and the token at which that text ends.
    pub(super) fn with_condition(&self, start: usize, condition: &str) -> (String, usize) {
        let end = self.next_of(start, CLAUSES);
        let generators = self.written(start..end);
        if self.keyword(end) != "where" {
            return (format!("{generators} where {condition}"), end);
        }
        let old = end + 1..self.next_of(end + 1, CLAUSES);
        let conjunct = self.conjunct(old.clone(), self.written(old.clone()));
        (format!("{generators} where {condition} and {conjunct}"), old.end)
    }

    /// `text`, which stands for the tokens `range`, fit to be an operand of `and`.
    pub(super) fn conjunct(&self, range: Range<usize>, text: String) -> String {
        let loosest = self.next_of(range.start, &["or", "|", "implies", "iff", "=>", "<=>"]);
        if loosest < range.end { format!("({text})") } else { text }
    }
}

fn is_between_operands(word: &str) -> bool {
    [CLAUSES, COMPARISONS, BETWEEN_OPERANDS].iter().any(|words| words.contains(&word))
}
