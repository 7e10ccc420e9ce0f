//! Small tools that every part needs: words and numbers for users, encodings, atomic writes, locks
//! and Ctrl-C.

pub mod decode;
pub mod files;
pub mod interrupt;
pub mod lock;
pub mod table;
pub mod text;
