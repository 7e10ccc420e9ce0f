//! Android's rules for several streams at once. Events go in, and each stream's gain comes out, with
//! the rules that made it. It knows no file, window or clock: time is the frames that have passed.

mod curves;
mod event;
mod focus;
mod ids;
mod levels;
mod mixer;
mod model;
mod route;
mod rules;
mod steps;
#[cfg(test)]
mod tests;

pub use self::curves::PhoneCurves;
pub use self::event::{Event, Key, Link, Options, Platform, Ringer};
pub use self::ids::{Device, Stream};
pub use self::mixer::{Arithmetic, Mixer, SPAN, Sum};
pub use self::model::Phone;
pub use self::route::Route;
pub use self::rules::{Level, Rule};
