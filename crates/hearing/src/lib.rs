//! Finding the six band levels: by a listening test, or from an audiogram.

mod audiogram;
mod file;
mod health;
pub mod procedure;
mod table;
pub mod words;

pub use self::audiogram::{Audiogram, Fitting, Threshold};
pub use self::file::read;

pub const CAUTION: &str = "Evenkeel is not a medical device. It evens out the two sides, and does not make up for a \
loss that both ears share. If your hearing changed suddenly, or differs and was never examined, see a doctor.";
