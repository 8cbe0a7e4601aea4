mod equations;
mod ordinary;
