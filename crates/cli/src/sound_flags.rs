//! The flags that set the sound. Those of the parameters come from their table.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, ensure};
use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgMatches, Command, value_parser};
use evenkeel_android::Unit;
use evenkeel_dsp::volume::Step;
use evenkeel_engine::params::{Id, Kind, OTHER, PARAMS, Param, Values};
use evenkeel_engine::state::presets::{self, Preset, Presets};
use evenkeel_engine::state::{Curves, Document, DrawnLaw};

use super::curve_file::{self, resolve_name};

/// The name that `--curves` takes for the built-in table.
const BUILT_IN: &str = "built-in";

/// The parameters that act on a finished mix. Its streams have their own steps.
const ON_A_MIX: [Id; 6] =
    [Id::Balance, Id::BalanceCurve, Id::CurveExponent, Id::Mono, Id::Device, Id::MasterVolume];

/// They apply in the order of the fields, so a flag beats a preset.
#[derive(Default, PartialEq)]
pub(super) struct SoundFlags<const FOR_MIX: bool = false> {
    pub preset: Option<String>,
    pub curves: Option<PathBuf>,
    pub unit: Option<Unit>,
    pub zone: Option<String>,
    /// As typed, since a stream or device may be a name from the curves.
    pub params: Vec<(Id, String)>,
    pub step: Option<String>,
    pub balance_points: Option<String>,
}

fn flag(param: &Param) -> String {
    param.key.replace('_', "-")
}

/// `--mono off` becomes `--mono=off`. A switch takes no other word, or it would swallow a file's name.
pub(super) fn join_switch_values(arguments: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let mut joined: Vec<OsString> = Vec::new();
    for argument in arguments {
        let takes = |last: &&mut OsString| {
            let mut switches = PARAMS.iter().filter(|param| param.kind == Kind::Switch);
            switches.any(|param| {
                **last == *format!("--{}", flag(param))
                    && param.parse(&argument.to_string_lossy()).is_ok()
            })
        };
        match joined.last_mut().filter(takes) {
            Some(last) => last.push(format!("={}", argument.display())),
            None => joined.push(argument),
        }
    }
    joined
}

fn param_arg(param: &'static Param) -> Arg {
    let help =
        format!("{} [{}; default: {}]", param.help, param.allowed(), param.spell(param.default));
    let arg = Arg::new(param.key).long(flag(param)).help(help).overrides_with(param.key);
    match param.kind {
        Kind::Switch => arg
            .num_args(0..=1)
            .require_equals(true)
            .default_missing_value("on")
            .value_name("on|off"),
        Kind::Choice(choices) => arg
            .value_name("NAME")
            .value_parser(Suggesting(PossibleValuesParser::new(choices)))
            .hide_possible_values(true),
        _ => arg.value_name("VALUE").allow_hyphen_values(true),
    }
}

/// Hides the parameter flags from `--help`. They still work, and shell completion still offers
/// them.
pub(super) fn keep_parameters_out_of_help(arg: Arg) -> Arg {
    match PARAMS.iter().any(|param| arg.get_id() == param.key) {
        true => arg.hide_short_help(true).hide_long_help(true),
        false => arg,
    }
}

/// Takes any word, and offers these to shell completion.
#[derive(Clone)]
struct Suggesting(PossibleValuesParser);

impl clap::builder::TypedValueParser for Suggesting {
    type Value = String;

    fn parse_ref(
        &self,
        _: &Command,
        _: Option<&Arg>,
        word: &std::ffi::OsStr,
    ) -> Result<String, clap::Error> {
        Ok(word.to_string_lossy().into_owned())
    }

    fn possible_values(
        &self,
    ) -> Option<Box<dyn Iterator<Item = clap::builder::PossibleValue> + '_>> {
        self.0.possible_values()
    }
}

impl<const FOR_MIX: bool> clap::Args for SoundFlags<FOR_MIX> {
    fn augment_args(command: Command) -> Command {
        let own = |name: &'static str, value: &'static str, help: &'static str| {
            Arg::new(name).long(name).value_name(value).help(help)
        };
        let whole_sound = [
            own(
                "step",
                "N",
                "A phone's volume step, among the stream's own unless another step count is set",
            )
            .conflicts_with("volume_index"),
            own(
                "balance-points",
                "POINTS",
                "Your own balance law: distances from the centre, each with the far side's dB, as in 20:-2,60:-10,80:-30",
            ),
            own(
                "preset",
                "NAME",
                "Start from a preset: a built-in one, one of your own, or a file",
            ),
        ];
        command
            .next_help_heading("Sound")
            .args(
                PARAMS
                    .iter()
                    .filter(|param| !FOR_MIX || ON_A_MIX.contains(&param.id))
                    .map(param_arg),
            )
            .args(whole_sound.into_iter().filter(|_| !FOR_MIX))
            .arg(
                own(
                    "curves",
                    "FILE",
                    "Take the dB curves from Android XML, a car's audio configuration, a dumpsys, a bug report or plain points, or \"built-in\"",
                )
                .value_parser(value_parser!(PathBuf)),
            )
            .arg(own("unit", "UNIT", curve_file::UNIT_HELP).value_parser(value_parser!(Unit)))
            .arg(own("zone", "NAME", curve_file::ZONE_HELP))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<const FOR_MIX: bool> clap::FromArgMatches for SoundFlags<FOR_MIX> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let text = |name| matches.try_get_one::<String>(name).ok().flatten().cloned();
        Ok(Self {
            preset: text("preset"),
            curves: matches.get_one("curves").cloned(),
            unit: matches.get_one("unit").copied(),
            zone: text("zone"),
            params: PARAMS.iter().filter_map(|param| Some((param.id, text(param.key)?))).collect(),
            step: text("step"),
            balance_points: text("balance-points"),
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}

impl<const FOR_MIX: bool> SoundFlags<FOR_MIX> {
    /// The sound that the flags give, from the defaults.
    pub fn sound(&self) -> Result<(Values, Curves)> {
        let mut document = Document::default();
        self.apply_as_given(&mut document)?;
        Ok((document.values(), document.curves()))
    }

    pub fn refuse_to_overwrite(&self, output: &Path) -> Result<()> {
        let mut inputs =
            self.curves.as_deref().into_iter().chain(self.preset.as_ref().map(Path::new));
        inputs.try_for_each(|input| super::output::refuse_to_overwrite(input, output))
    }

    /// For settings that may be playing. Unless a volume is given too, a car's gains come in no
    /// louder than what they replace.
    pub fn apply(&self, document: &mut Document) -> Result<()> {
        let (old_curves, old_values) = (document.curves(), document.values());
        self.apply_as_given(document)?;
        let (curves, values) = (document.curves(), document.values());
        let has_volume = self.step.is_some()
            || self.preset.is_some()
            || self.params.iter().any(|(id, _)| *id == Id::VolumeIndex);
        if curves.dialect.car.is_some() && curves.table != old_curves.table && !has_volume {
            let index = curves.index_no_louder(&values, (&old_curves, &old_values));
            document.set_value(Id::VolumeIndex, index);
        }
        Ok(())
    }

    fn apply_as_given(&self, document: &mut Document) -> Result<()> {
        let mut curves = document.curves();
        let has_stored_step =
            [Id::VolumeIndex, Id::VolumeSteps].iter().any(|&id| document.value(id).is_some());
        if let Some(name) = &self.preset {
            let is_file = Path::new(name).is_file() || name.ends_with(".json");
            let preset =
                if is_file { presets::read(name.as_ref()) } else { Presets::of_user().load(name) };
            let Preset { document: preset, warnings } = preset.map_err(|cause| anyhow!(cause))?;
            warnings.iter().for_each(|warning| {
                evenkeel_support::text::log(format_args!("warning: in {name}, {warning}"))
            });
            PARAMS
                .iter()
                .filter(|param| param.id != Id::MonitorOnly)
                .filter_map(|param| Some((param.id, preset.value(param.id)?)))
                .for_each(|(id, value)| document.set_value(id, value));
            curves = preset.stored_curves().cloned().unwrap_or(curves);
        }
        let mut sheet = None;
        match &self.curves {
            Some(path) if path == Path::new(BUILT_IN) => {
                curves = Curves { drawn_law: curves.drawn_law, ..Curves::default() }
            }
            Some(path) => sheet = curve_file::adopt(path, self.unit, &mut curves)?,
            None => {}
        }
        if let Some(typed) = &self.zone {
            curves.choose_zone(curve_file::zone_named(curves.dialect.car.as_ref(), typed)?);
        }
        // A car has no steps but its own.
        if curves.dialect.car.is_some() && (self.curves.is_some() || self.zone.is_some()) {
            document.set_value(Id::VolumeSteps, 0.0);
        }
        if let Some(text) = &self.balance_points {
            curves.drawn_law =
                DrawnLaw::parse(text).map_err(|cause| anyhow!("in the balance points, {cause}"))?;
            document.set_value(Id::DrawnCurve, 1.0);
        }
        for (id, text) in &self.params {
            let value = match (id, id.param().parse(text)) {
                (Id::Stream | Id::Device, Err(_)) => {
                    let name = resolve_name(*id, text, &curves.choices(*id))?;
                    curves.choose(*id, &name)
                }
                (_, value) => value.map_err(|cause| anyhow!("{cause}, not \"{text}\""))?,
            };
            document.set_value(*id, value);
        }
        let values = document.values();
        let (stream, device) = curves.chosen(&values);
        let (stream, device) = (stream.to_owned(), device.to_owned());
        if let Some(sheet) = sheet {
            curve_file::report_fit(curves.fit((&stream, &device), &sheet))?;
        }
        if !FOR_MIX && (self.curves.is_some() || [&stream, &device].contains(&&OTHER.to_owned())) {
            curve_file::note_fallback_curve(curves.audible_table(), &stream, &device);
        }
        if let Some(text) = &self.step {
            // A step is one of the phone's own, unless another count was chosen or is in use.
            let is_given =
                has_stored_step || self.params.iter().any(|(id, _)| *id == Id::VolumeSteps);
            if !is_given && values[Id::VolumeSteps] == Id::VolumeSteps.param().default {
                document.set_value(Id::VolumeSteps, 0.0);
            }
            let steps = curves.level(&document.values()).steps;
            let step = text.trim().parse().map_or(Step(u16::MAX), Step);
            ensure!(
                step <= steps.max(),
                "the step of {stream} must be 0 to {}, not \"{text}\"{}",
                steps.max(),
                if text.starts_with('-') {
                    "; `evenkeel set step 1-` goes down by one"
                } else {
                    ""
                }
            );
            document.set_value(Id::VolumeIndex, steps.index_of(step));
        }
        if curves != document.curves() {
            document.set_curves(curves);
        }
        Ok(())
    }
}
