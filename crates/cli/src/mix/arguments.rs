//! Reading the sources, steps and keys.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::ValueEnum;
use evenkeel_android::phone::{Device, Key, Phone, PhoneCurves, Stream};
use evenkeel_dsp::volume::Step;
use evenkeel_engine::params::Id;
use evenkeel_support::text::number;

use crate::curve_file::resolve_name;

const LATEST_SECONDS: f64 = 86_400.0;

pub(super) struct Source {
    pub stream: Stream,
    pub file: PathBuf,
    pub start_seconds: f64,
}

fn name_index(id: Id, typed: &str, names: &[String]) -> Result<usize> {
    let name = resolve_name(id, typed, &names.iter().map(String::as_str).collect::<Vec<_>>())?;
    Ok(names.iter().take_while(|other| **other != name).count())
}

fn seconds(time: &str, typed: &str) -> Result<f64> {
    let seconds =
        number(time.trim_end_matches('s')).filter(|at| (0.0..=LATEST_SECONDS).contains(at));
    seconds
        .with_context(|| format!("the start in \"{typed}\" must be 0 to {LATEST_SECONDS} seconds"))
}

impl Source {
    pub fn read(typed: &str, curves: &PhoneCurves) -> Result<Self> {
        let (stream, rest) = typed
            .split_once('=')
            .with_context(|| format!("\"{typed}\" must be STREAM=FILE, such as music=song.flac"))?;
        // A file's own name may have an @ in it.
        let (file, start_seconds) =
            match rest.rsplit_once('@').filter(|_| !Path::new(rest).exists()) {
                Some((file, start))
                    if Path::new(file).is_file() || !start.contains(char::is_alphabetic) =>
                {
                    (file, seconds(start, typed)?)
                }
                _ => (rest, 0.0),
            };
        Ok(Self {
            stream: Stream(name_index(Id::Stream, stream, &curves.streams)?),
            file: file.into(),
            start_seconds,
        })
    }
}

pub(super) fn key(typed: &str) -> Result<(f64, Key)> {
    let parts =
        typed.split_once('@').and_then(|(key, time)| Some((Key::from_str(key, true).ok()?, time)));
    let (key, time) = parts.with_context(|| {
        format!("--key {typed} must be up, down, mute or confirm, and a time, such as up@0.5")
    })?;
    Ok((seconds(time, typed)?, key))
}

/// A count for one stream beats a count for all.
pub(super) fn set_step_counts(curves: &mut PhoneCurves, typed: &[String]) -> Result<()> {
    let mut typed: Vec<&String> = typed.iter().collect();
    typed.sort_by_key(|typed| typed.contains('='));
    for typed in typed {
        let (name, count) =
            typed.rsplit_once('=').map_or((None, &**typed), |(name, count)| (Some(name), count));
        let count: u8 = count.trim().parse().ok().with_context(|| {
            format!("--volume-steps {typed} must be N or STREAM=N, with N from 0 to 255, such as music=30")
        })?;
        ensure!(
            count == 0 || !curves.has_bus_gains,
            "a car's steps come from its bus gains, so --volume-steps does not apply"
        );
        let only = name.map(|name| name_index(Id::Stream, name, &curves.streams)).transpose()?;
        for stream in only.map_or(0..curves.streams.len(), |only| only..only + 1) {
            curves.set_highest(Stream(stream), Step(count.into()));
        }
    }
    Ok(())
}

/// A step with no device applies to every device.
fn step(typed: &str, curves: &PhoneCurves) -> Result<(Option<Device>, Stream, Step)> {
    let parts = typed
        .rsplit_once('=')
        .and_then(|(names, step)| Some((names, Step(step.trim().parse().ok()?))));
    let (names, step) = parts.with_context(|| {
        format!("--step {typed} must be STREAM=N or STREAM:DEVICE=N, such as ring=5")
    })?;
    let (stream, device) =
        names.split_once(':').map_or((names, None), |(stream, device)| (stream, Some(device)));
    let stream = Stream(name_index(Id::Stream, stream, &curves.streams)?);
    let highest = curves.range(stream).max();
    ensure!(step <= highest, "the step of {} must be 0 to {highest}", curves.streams[stream.0]);
    Ok((
        device
            .map(|device| name_index(Id::Device, device, &curves.devices))
            .transpose()?
            .map(Device),
        stream,
        step,
    ))
}

/// A step for one device beats a step for any.
pub(super) fn set_steps(phone: &mut Phone, typed: &[String], curves: &PhoneCurves) -> Result<()> {
    let given: Vec<_> = typed.iter().map(|typed| step(typed, curves)).collect::<Result<_>>()?;
    let platform = phone.platform;
    let name = |stream: Stream| &curves.streams[stream.0];
    for device in (0..curves.devices.len()).map(Device) {
        for scope in [None, Some(device)] {
            let alike = || given.iter().filter(|given| given.0 == scope);
            for (count, &(_, stream, step)) in alike().enumerate() {
                phone.set_step(stream, device, step);
                if let Some(&(_, other, its_step)) = alike()
                    .take(count)
                    .find(|earlier| phone.step_on(earlier.1, device) != earlier.2)
                {
                    let [other, stream, leader] = [other, stream, phone.leader(stream)].map(name);
                    bail!(
                        "{other}={its_step} and {stream}={step} cannot both hold, since both are {leader}'s volume here: give one of them"
                    );
                }
            }
        }
        let has_own = given.iter().any(|given| {
            given.1 == Stream::NOTIFICATION && given.0.is_none_or(|own| own == device)
        });
        if platform.has_ringer_modes() && !has_own {
            let index = curves.range(Stream::RING).index_of(phone.step_on(Stream::RING, device));
            phone.set_step(
                Stream::NOTIFICATION,
                device,
                curves.range(Stream::NOTIFICATION).step_at(index),
            );
        }
    }
    Ok(())
}
