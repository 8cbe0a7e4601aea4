//! `rules --watch` and `rules --stream`.

use std::borrow::Cow;
use std::io::{self, BufRead, Write};

use super::destination::standard_output;
use super::failure::Failure;
use super::flags::Flags;
use super::terminal;
use super::terminal::LoadBar;
use crate::model::unquote;
use crate::output::{RelationChanges, RelationWriter};
use crate::session::{Epoch, EpochDriver, MaintainedView, RuleWatch, SessionError, Timings};

pub(super) fn watch(
    mut driver: EpochDriver,
    mut view: RuleWatch,
    writer: &RelationWriter,
    terminal: (&Flags, &LoadBar),
) -> Result<(), Failure> {
    let mut out = standard_output();
    loop {
        let Epoch { number, result, timings, .. } = driver.next_epoch(&mut view);
        match report(&mut out, &mut view, (result, timings), writer, terminal)? {
            None => {}
            // A mistyped file name is not worth waiting on.
            Some(error @ SessionError::Unreadable(_)) if number == 0 => return Err(error.into()),
            Some(error) => {
                terminal::session_error(&error);
                terminal::note("waiting for the next save");
            }
        }
    }
}

/// The facts of the files make the first epoch. A bad line ends the stream, since all later results
/// would lack it.
pub(super) fn stream(
    mut view: RuleWatch,
    writer: &RelationWriter,
    terminal: (&Flags, &LoadBar),
) -> Result<(), Failure> {
    let (mut out, mut is_failing, mut uncommitted) = (standard_output(), false, 0);
    view.read_sources(&mut Vec::new(), &mut Timings::default())?;
    let mut commit = |view: &mut RuleWatch| {
        let mut timings = Timings::default();
        let result = view.advance(&[], &mut timings).map(|it| it.output);
        match report(&mut out, view, (result, timings), writer, terminal)? {
            Some(error @ SessionError::Value(_)) => {
                terminal::session_error(&error);
                is_failing = true;
            }
            Some(error) => return Err(Failure::from(error)),
            None => is_failing = false,
        }
        Ok(())
    };
    commit(&mut view)?;
    for (line, number) in io::stdin().lock().lines().zip(1..) {
        let bad = |message: String| Failure::Stream(format!("<stdin>:{number}: {message}"));
        match line.map_err(|error| bad(error.to_string()))?.trim_start_matches('\u{feff}') {
            blank if blank.trim().is_empty() => {}
            line if line.trim() == "commit" => commit(&mut view).map(|()| uncommitted = 0)?,
            line => change(&mut view, line).map(|()| uncommitted += 1).map_err(bad)?,
        }
    }
    if uncommitted > 0 {
        terminal::warning(format_args!(
            "no `commit` follows the last {uncommitted} of the lines, so they have no effect"
        ));
    }
    std::mem::forget(view);
    if is_failing {
        Err(Failure::Stream("the stream has ended with that error standing".to_owned()))
    } else {
        Ok(())
    }
}

fn change(view: &mut RuleWatch, line: &str) -> Result<(), String> {
    let mut fields = line.split('\t');
    let (Some(sign @ ("+" | "-")), Some(relation)) = (fields.next(), fields.next()) else {
        return Err("expected `commit`, or `+` or `-`, a relation and its values, parted by tabs"
            .to_owned());
    };
    let texts = fields.map(|field| match field.contains('\\') {
        true => unquote(&format!("'{field}'"))
            .map(|it| it.text.into())
            .map_err(|_| r"invalid escape: the escapes are \\ \t \n and \u{…}"),
        false => Ok(Cow::from(field)),
    });
    view.set_fact(relation, &texts.collect::<Result<Vec<_>, _>>()?, sign == "+")
}

/// Writes an epoch, or gives its error.
fn report(
    out: &mut impl Write,
    view: &mut RuleWatch,
    (result, mut timings): (Result<RelationChanges, SessionError>, Timings),
    writer: &RelationWriter,
    (flags, bar): (&Flags, &LoadBar),
) -> Result<Option<SessionError>, Failure> {
    bar.clear();
    terminal::warnings(view.take_warnings());
    let error = match result {
        Ok(changes) => timings.measure("write", || {
            view.show(changes, |views, store| {
                writer.write_changes(out, views, store).and_then(|()| Ok(out.flush()?))
            })
            .map(|()| None)
        })?,
        Err(error) => Some(error),
    };
    if flags.timings {
        terminal::timings(&timings);
    }
    Ok(error)
}
