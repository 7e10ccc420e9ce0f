//! `evenkeel pipewire`.

use anyhow::Result;
use evenkeel_desktop::settings::SettingsFile;
use evenkeel_desktop::static_sink as pipewire;
use evenkeel_engine::state::Document;
use evenkeel_support::text::log;

use super::output::print;

const RESTART: &str = "systemctl --user restart pipewire pipewire-pulse wireplumber";

/// Print a fixed PipeWire sink, for machines that cannot run `evenkeel desktop`
#[derive(clap::Args)]
#[command(after_help = "Example:\n  evenkeel set balance L20\n  evenkeel pipewire --install")]
pub(super) struct Args {
    /// Write it into PipeWire's configuration
    #[arg(long, conflicts_with = "remove")]
    install: bool,
    /// Take it out again
    #[arg(long)]
    remove: bool,
}

impl Args {
    pub fn run(self) -> Result<()> {
        if self.remove {
            return print(&match pipewire::remove()? {
                Some(path) => format!(
                    "Removed {}.\nThe sink goes when PipeWire restarts:\n  {RESTART}\n",
                    path.display()
                ),
                None => "The sink is not installed.\n".to_owned(),
            });
        }
        let settings = SettingsFile::of_user()?.read()?.common;
        pipewire::curve_warning(&settings).into_iter().for_each(log);
        if !pipewire::finds_plugin() {
            log(
                "warning: evenkeel.lv2 is not in ~/.lv2, so the sink will be missing until `cargo xtask install` or the archive's install.sh puts it there",
            );
        }
        if !self.install {
            return print(&pipewire::config(&settings));
        }
        print(&format!(
            "Wrote {}.\nNext, restart PipeWire:\n  {RESTART}\nThen choose \"Evenkeel\" as the output in your sound settings, or run:\n  \
             pactl set-default-sink {}\nFrom then on `evenkeel set balance L20` changes it as it plays.\n",
            pipewire::install(&settings)?.display(),
            pipewire::SINK,
        ))
    }
}

/// Passes new settings on to the sink, and warns of anything that keeps them from applying.
pub(super) fn update_sink(settings: &Document) -> Result<()> {
    let is_running = pipewire::update_sink(settings)?;
    let is_installed = pipewire::is_installed();
    if is_installed && !is_running {
        log(
            "note: the PipeWire sink was not reached (is pw-cli installed?), and takes this setting when PipeWire restarts",
        );
    }
    pipewire::curve_warning(settings)
        .filter(|_| is_running || is_installed)
        .into_iter()
        .for_each(log);
    Ok(())
}
