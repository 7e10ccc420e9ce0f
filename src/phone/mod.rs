//! Android's rules for several streams at once. Events go in, and each stream's gain comes out, with
//! the rules that made it. It knows no file, window or clock: time is the frames that have passed.

mod curves;
mod event;
mod focus;
mod levels;
mod mixer;
mod model;
mod route;
mod rules;
mod steps;
#[cfg(test)]
pub(crate) mod tests;

pub(crate) use self::curves::{Device, PhoneCurves, Stream};
pub(crate) use self::event::{Event, Key, Link, Options, Platform, Ringer};
pub(crate) use self::mixer::{Arithmetic, Mixer, SPAN, Sum};
pub(crate) use self::model::Phone;
pub(crate) use self::route::Route;
pub(crate) use self::rules::{Level, Rule};
