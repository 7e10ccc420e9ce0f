//! `evenkeel dump`.

use anyhow::Result;
use evenkeel_app::instance_lock;
use evenkeel_desktop::settings::SettingsFile;
use evenkeel_dsp::dsp::Layout;
use evenkeel_dsp::volume::Gain;
use evenkeel_engine::params::{BANDS, Id, Values};

pub(super) fn run() -> Result<()> {
    let mut file = SettingsFile::of_user()?;
    let stored = file.read()?;
    let own =
        super::which_output::chosen(&stored, None)?.filter(|output| stored.has_own(&output.id));
    let settings = stored.settings_for(own.as_ref().map(|output| &output.id));
    let whose = own.as_ref().map(|output| format!(" of {}", output.label())).unwrap_or_default();
    let (values, curves) = (settings.apply_to(Values::default()), settings.curves());
    let level = curves.level(&values);
    let (stream, device) = curves.chosen(&values);
    let chain = curves.processor(&values, Layout::Stereo, 1.0);
    let source = if curves.source.is_empty() { "built-in" } else { &curves.source };
    let lines = [
        format!(
            "evenkeel {} on {} {}",
            env!("CARGO_PKG_VERSION"),
            std::env::consts::OS,
            std::env::consts::ARCH
        ),
        // The form of Android's own dump, in which the volumes are those of balance alone.
        format!(
            "balance {} channelCount 2 volumes: {}",
            values[Id::Balance],
            six_digits(curves.law(&values).gains(values[Id::Balance]))
        ),
        format!("{stream} on {device}: {level}"),
        format!("whole chain: {}", six_digits(chain.gains())),
        format!(
            "curves: {source}{}",
            if curves.table == curves.original { "" } else { ", edited" }
        ),
        instance_lock::report()?.unwrap_or_else(|| "the app is not running".to_owned()),
        format!("\nsettings{whose}, from {}:", file.path.display()),
        // These tell of a person's hearing, and a dump is for others to read.
        super::get_set::listed(settings, &BANDS),
    ];
    super::output::print(&lines.join("\n"))
}

fn six_digits(gains: impl IntoIterator<Item = Gain>) -> String {
    let rounded = |gain: Gain| format!("{:.5e}", gain.0).parse().unwrap_or(f64::NAN).to_string();
    gains.into_iter().map(rounded).collect::<Vec<_>>().join(" ")
}
