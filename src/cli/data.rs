//! The arguments that name data files.

use super::failure::Failure;
use super::flags::data_name;
use super::terminal;
use super::terminal::LoadBar;
use crate::model::{Location, SetName};
use crate::session::{Database, SessionError, Settings};
use crate::store::{Change, GraphFile, read_graph};

/// Reads an `.aut` file or an edge list without a store. Other formats give `None`.
pub(super) fn read_lone_graph(
    file: &Location,
    settings: &Settings,
) -> Result<Option<GraphFile>, Failure> {
    let read = read_graph(file, &settings.data).map_err(SessionError::from)?;
    Ok(read.map(|(graph, warnings)| {
        warnings.iter().for_each(terminal::warning);
        graph
    }))
}

pub(super) fn whole_files(data: &[String], settings: &Settings) -> Result<Vec<Location>, Failure> {
    let file = |text: &String| match data_name(text, &settings.directory) {
        Ok(SetName { file, simple: None }) => Ok(file),
        Ok(_) => Err(Failure::Usage(format!("{text} is one set; give a whole file, without `#`"))),
        Err(error) => Err(Failure::Usage(error.to_string())),
    };
    data.iter().map(file).collect()
}

/// Loads the sets `names` and the whole of `files`, with a bar and warnings on the terminal.
pub(super) fn load(
    (names, files): (&[SetName], &[Location]),
    settings: &Settings,
    bar: &LoadBar,
) -> Result<(Database, Change), SessionError> {
    let mut database = Database::new(settings.data.clone());
    let data = database.load(names, files);
    bar.clear();
    terminal::warnings(database.take_warnings());
    Ok((database, data?))
}
