mod edits;
mod limits;
mod links;
mod random;
