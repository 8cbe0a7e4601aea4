//! Reads typed rows and values.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::{Column, ColumnType, FactFile, Schema};
use crate::model::{AtomText, Value, pack_record};

/// Why a text is no row or value.
pub(crate) struct BadFact {
    /// How many bytes of the text lie behind the place.
    pub(crate) before_end: usize,
    pub(crate) message: String,
}

type Read<T> = Result<T, BadFact>;

/// Nested values need a deep stack.
pub(crate) struct FactReader<'a, Intern> {
    pub(crate) schema: &'a Schema,
    /// Of records within each other.
    pub(crate) max_depth: usize,
    /// Gives the label of a text.
    pub(crate) intern: Intern,
}

fn bad<T>(rest: &str, message: String) -> Read<T> {
    Err(BadFact { before_end: rest.len(), message })
}

fn excerpt(text: &str) -> String {
    let line = text.lines().next().unwrap_or_default();
    AtomText(&line[..line.floor_char_boundary(40)]).to_string()
}

impl<Intern: FnMut(&str) -> Value> FactReader<'_, Intern> {
    /// Gives each row of `text`, whose lines end with `\n` or `\r\n`. Further cells are passed over,
    /// as Soufflé does, and the first such place is returned.
    pub(crate) fn rows(
        &mut self,
        mut text: &str,
        (file, columns): (&FactFile, &[Column]),
        mut give: impl FnMut(&[Value]),
    ) -> Read<Option<BadFact>> {
        let mut surplus = None;
        let mut row = vec![Value::NONE; columns.len()];
        let places = file.places.clone().unwrap_or_else(|| (0..columns.len()).collect());
        let column_at = |place| places.iter().position(|&own| own == place);
        let cells =
            Vec::from_iter((0..places.iter().max().map_or(0, |last| last + 1)).map(column_at));
        // Only a lone symbol can be an empty line.
        let skips_blanks =
            cells.len() > 1 || columns.iter().any(|it| it.of_type != ColumnType::Symbol);
        while !text.is_empty() {
            let (line, after) = split_line(text);
            if columns.is_empty() && !matches!(line.trim(), "" | "()") {
                return bad(text, "a relation without columns has only the fact `()`".to_owned());
            }
            if skips_blanks && line.trim_start().is_empty() && !line.contains(&file.delimiter) {
                text = after;
                continue;
            }
            for (place, column) in cells.iter().enumerate() {
                if place > 0 {
                    let missing = || {
                        bad(
                            text,
                            format!(
                                "expected {} values parted by {}, found {place}",
                                cells.len(),
                                AtomText(&file.delimiter)
                            ),
                        )
                    };
                    text = text.strip_prefix(&file.delimiter).map_or_else(missing, Ok)?;
                }
                match *column {
                    Some(column) => {
                        row[column] = self.cell(&mut text, file, columns[column].of_type)?
                    }
                    None => _ = take_cell(&mut text, file)?,
                }
            }
            let (more, after) = split_line(text);
            if !more.starts_with(&file.delimiter) && !more.trim().is_empty() && !columns.is_empty()
            {
                return bad(text, format!("{} follows the value", excerpt(more)));
            }
            let is_surplus = || {
                !columns.is_empty() && !more.trim_start_matches(&file.delimiter).trim().is_empty()
            };
            if surplus.is_none() && file.places.is_none() && is_surplus() {
                let message = format!(
                    "the relation has {} columns, so further values such as {} are passed over",
                    cells.len(),
                    excerpt(&more[file.delimiter.len()..])
                );
                surplus = Some(BadFact { before_end: text.len(), message });
            }
            text = if file.is_quoted { skip_cells(text, file)? } else { after };
            give(&row);
        }
        Ok(surplus)
    }

    #[inline]
    fn cell(&mut self, text: &mut &str, file: &FactFile, of_type: ColumnType) -> Read<Value> {
        let start = *text;
        if matches!(of_type, ColumnType::Compound(_)) && !(file.is_quoted && start.starts_with('"'))
        {
            // The delimiter may be the comma within it.
            return self.nested(text, of_type, ' ', 0);
        }
        let cell = take_cell(text, file)?;
        self.value(&cell, of_type).map_err(|it| BadFact { before_end: start.len(), ..it })
    }

    /// All of `text`.
    #[inline]
    pub(crate) fn value(&mut self, mut text: &str, of_type: ColumnType) -> Read<Value> {
        match of_type {
            ColumnType::Symbol => Ok((self.intern)(text)),
            ColumnType::Numeric(numeric) => numeric
                .parse(text)
                .or_else(|| numeric.parse(text.trim()))
                .map_or_else(|| self.mismatch(text, of_type), Ok),
            ColumnType::Compound(_) => {
                let value = self.nested(&mut text, of_type, ' ', 0)?;
                if text.trim().is_empty() {
                    Ok(value)
                } else {
                    bad(text, format!("{} follows the value", excerpt(text)))
                }
            }
        }
    }

    fn mismatch<T>(&self, text: &str, of_type: ColumnType) -> Read<T> {
        bad(
            text,
            format!(
                "expected a value of the type `{}`, found {}",
                self.schema.name(of_type),
                excerpt(text)
            ),
        )
    }

    /// A value within a record or a branch, which ends with `close`.
    fn nested(
        &mut self,
        text: &mut &str,
        of_type: ColumnType,
        close: char,
        depth: usize,
    ) -> Read<Value> {
        *text = text.trim_start_matches(' ');
        let start = *text;
        let ColumnType::Compound(index) = of_type else {
            if let Some(symbol) = take_quoted(text).filter(|_| of_type == ColumnType::Symbol) {
                return Ok((self.intern)(&symbol));
            }
            let (own, rest) = start.split_at(start.find([',', close, '\n']).unwrap_or(start.len()));
            *text = rest;
            return self
                .value(own, of_type)
                .map_err(|it| BadFact { before_end: start.len(), ..it });
        };
        let compound = &self.schema.0[index];
        let is_in_name = |c: char| c.is_ascii_alphanumeric() || "$_?.".contains(c);
        let (word, rest) = start.split_at(start.find(|c| !is_in_name(c)).unwrap_or(start.len()));
        *text = rest;
        let named = |name| compound.branches.iter().position(|it| it.name == name);
        let (branch, [open, close]) = match (compound.is_record, word) {
            _ if depth > self.max_depth => {
                return bad(start, "this is nested too deeply; raise --max-data-depth".to_owned());
            }
            (true, "nil") => return Ok(Value::NONE),
            (true, "") if rest.starts_with('[') => (0, ['[', ']']),
            (false, _) if let Some(branch) = word.strip_prefix('$').and_then(named) => {
                (branch, ['(', ')'])
            }
            _ => return self.mismatch(start, of_type),
        };
        let (fields, mut cells) =
            (&compound.branches[branch].fields, SmallVec::<[Value; 6]>::new());
        cells.push(Value(branch as u32));
        if !fields.is_empty() || rest.starts_with(open) {
            expect(text, open)?;
            for (at, &field) in fields.iter().enumerate() {
                if at > 0 {
                    expect(text, ',')?;
                }
                cells.push(self.nested(text, field, close, depth + 1)?);
            }
            expect(text, close)?;
        }
        let mut packed = String::new();
        pack_record(&cells, &mut packed);
        Ok((self.intern)(&packed))
    }
}

fn expect(text: &mut &str, sign: char) -> Read<()> {
    let rest = text.trim_start_matches(' ');
    *text = rest
        .strip_prefix(sign)
        .map_or_else(|| bad(rest, format!("expected `{sign}`, found {}", excerpt(rest))), Ok)?;
    Ok(())
}

/// The first line without its end, and what follows that.
#[inline]
fn split_line(text: &str) -> (&str, &str) {
    let end = memchr::memchr(b'\n', text.as_bytes());
    let (line, rest) = end.map_or((text, ""), |end| (&text[..end], &text[end + 1..]));
    (line.strip_suffix('\r').unwrap_or(line), rest)
}

/// Takes a symbol in quotes, within which a backslash escapes.
fn take_quoted(text: &mut &str) -> Option<String> {
    let (mut symbol, mut characters) = (String::new(), text.strip_prefix('"')?.chars());
    loop {
        match characters.next()? {
            '"' => break *text = characters.as_str(),
            '\\' => symbol.push(characters.next().filter(|&it| it != '\n')?),
            '\n' => return None,
            character => symbol.push(character),
        }
    }
    Some(symbol)
}

/// Takes all up to the next delimiter or the end of the line.
#[inline]
fn take_cell<'t>(text: &mut &'t str, file: &FactFile) -> Read<Cow<'t, str>> {
    let (start, delimiter) = (*text, file.delimiter.as_bytes());
    if file.is_quoted && start.starts_with('"') {
        let mut quotes = memchr::memchr_iter(b'"', start.as_bytes()).skip(1).peekable();
        while let Some(at) = quotes.next() {
            if quotes.next_if_eq(&(at + 1)).is_none() {
                *text = &start[at + 1..];
                return Ok(start[1..at].replace("\"\"", "\"").replace("\r\n", "\n").into());
            }
        }
        return bad(start, "this quote is not closed".to_owned());
    }
    let bytes = start.as_bytes();
    let is_end = |&at: &usize| {
        delimiter.len() == 1 || bytes[at] == b'\n' || bytes[at..].starts_with(delimiter)
    };
    let mut end =
        memchr::memchr2_iter(delimiter[0], b'\n', bytes).find(is_end).unwrap_or(bytes.len());
    if bytes[..end].ends_with(b"\r") && bytes.get(end).is_none_or(|&next| next == b'\n') {
        end -= 1;
    }
    *text = &start[end..];
    Ok(start[..end].into())
}

/// What follows the row in which `text` starts, after a cell.
fn skip_cells<'t>(mut text: &'t str, file: &FactFile) -> Read<&'t str> {
    while let Some(rest) = text.strip_prefix(&file.delimiter) {
        text = rest;
        take_cell(&mut text, file)?;
    }
    Ok(split_line(text).1)
}
