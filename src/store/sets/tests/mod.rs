mod edits;
mod limits;
mod links;
mod random;
mod samples;
mod saves;
