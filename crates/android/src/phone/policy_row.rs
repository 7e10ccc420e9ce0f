//! A row of Android's table as a phone, for the tests here and the app's.

use clap::ValueEnum;
use evenkeel_dsp::internal::streams::{DEVICES, STREAMS};
use evenkeel_dsp::volume::Step;
use rig::reference::PolicyRow;

use super::{Device, Link, Options, Phone, PhoneCurves, Stream};

pub fn stream_named(name: &str) -> Stream {
    Stream(STREAMS.iter().position(|own| *own == name).unwrap())
}

/// The row's phone, with nothing playing yet.
pub fn phone_of(row: &PolicyRow, curves: &PhoneCurves, rate: u32) -> Phone {
    let options = Options {
        device: Device(DEVICES.iter().position(|own| *own == row.device).unwrap()),
        link: Link::from_str(&row.link, false).unwrap(),
        forces_shutter: row.forces_shutter,
        ..Options::default()
    };
    let mut phone = Phone::new(curves, options, rate);
    for (stream, step) in row.steps {
        for device in 0..DEVICES.len() {
            phone.set_step(stream_named(stream), Device(device), Step(step));
        }
    }
    phone
}
