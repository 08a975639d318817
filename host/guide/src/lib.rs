//! What the `lcdbridge` command and the page in the browser both tell someone who sets up a board.
//! It also has the steps that set up a second display or a wall, which the Python package uses too.
//!
//! It starts no process and knows no terminal, so it builds for a browser too. Other programs
//! should use the `lcdbridge` crate: nothing here is promised to stay as it is.

pub mod displays;
pub mod doctor;
pub mod identify;
pub mod names;
pub mod plain;
pub mod wiring;
