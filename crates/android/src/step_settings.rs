//! Where a device without volume groups keeps its numbers of steps: in properties and overlays.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use evenkeel_dsp::internal::CurveTableExt;
use evenkeel_dsp::volume::Step;
use evenkeel_support::files::name_of;

use super::finding::Severity::Warning;
use super::finding::{Location, Rule};
use super::import::Import;
use super::sources::Sources;

const DISAGREE: Rule =
    Rule::new(Warning, "the tree sets a number of steps in several ways, so none of them is used")
        .on_import();

/// What sets a stream's highest step.
#[derive(Clone, Copy)]
pub(super) enum Setting {
    Property(&'static str),
    /// An integer among the framework's resources.
    Overlay(&'static str),
}

const SETTINGS: [(&str, Setting); 6] = [
    ("music", Setting::Property("ro.config.media_vol_steps")),
    ("voice_call", Setting::Property("ro.config.vc_call_vol_steps")),
    ("alarm", Setting::Property("ro.config.alarm_vol_steps")),
    ("system", Setting::Property("ro.config.system_vol_steps")),
    ("ring", Setting::Overlay("config_audio_ring_vol_steps")),
    ("notification", Setting::Overlay("config_audio_notif_vol_steps")),
];

impl Setting {
    pub fn of(stream: &str) -> Option<Self> {
        SETTINGS.into_iter().find(|(name, _)| *name == stream).map(|(_, setting)| setting)
    }

    /// A sentence that asks for it.
    pub fn request(self, highest: Step) -> String {
        match self {
            Self::Property(key) => format!("It needs {key}={highest} in build.prop."),
            Self::Overlay(name) => {
                format!("It needs {name} set to {highest} in an overlay of the framework.")
            }
        }
    }

    /// The offset and value of each place that sets it, outside comments.
    fn find(self, text: &str) -> Vec<(usize, u16)> {
        let opening = match self {
            Self::Property(key) => format!("{key}="),
            Self::Overlay(name) => format!("\"{name}\">"),
        };
        let value = |(at, _)| {
            let (before, start) = (&text[..at], at + opening.len());
            let is_comment = before.rsplit('\n').next()?.contains('#')
                || before.rfind("<!--") > before.rfind("-->");
            let digits = text[start..].split(|letter: char| !letter.is_ascii_digit()).next()?;
            let steps = digits.parse::<u8>().ok().filter(|&steps| steps > 0 && !is_comment)?;
            Some((start, steps.into()))
        };
        text.match_indices(&opening).take(16).filter_map(value).collect()
    }
}

/// Gives each stream the number of steps that these files set, and notes where they do.
pub(super) fn apply(files: &[PathBuf], import: &mut Import) {
    if import.dialect.groups || import.dialect.car.is_some() {
        return;
    }
    let may_set = |path: &&PathBuf| {
        path.extension() != Some("xml".as_ref()) || path.ends_with("values/config.xml")
    };
    let mut found = Vec::new();
    for path in files.iter().filter(may_set) {
        let name = name_of(path);
        let Ok(decoded) = Sources::none().load(path, &name) else { continue };
        for (stream, setting) in SETTINGS {
            for (offset, steps) in setting.find(&decoded.text) {
                let line = 1 + decoded.text[..offset].matches('\n').count();
                let source = Some((Path::new(path).into(), offset));
                found.push((stream, steps, Location { source, ..Location::new(&*name, line) }));
            }
        }
    }
    for (stream, _) in SETTINGS {
        let places = || found.iter().filter(|(own, ..)| *own == stream);
        let values: BTreeSet<u16> = places().map(|(_, steps, _)| *steps).collect();
        if values.len() > 1 {
            import.findings.extend(
                places().map(|(_, steps, at)| DISAGREE.at(at, format!("{stream} has {steps}"))),
            );
        } else if let Some(&highest) = values.first().filter(|_| import.table.has_stream(stream)) {
            import.table.set_steps(stream, import.table.steps(stream).with_max(Step(highest)));
            import.markup.step_settings.extend(places().map(|(_, _, at)| (stream, at.clone())));
        }
    }
}
