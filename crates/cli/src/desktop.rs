//! `evenkeel desktop`.

use std::collections::BTreeSet;

use anyhow::Result;
use evenkeel_desktop::control::{self, Starter};
use evenkeel_desktop::settings::{Output, SettingsFile, Stored};
use evenkeel_desktop::{self as desktop, Method, program};
use serde_json::json;

use super::output::{self, Format, print, text};
use super::which_output;

pub(super) const EXAMPLES: &str = "\
Examples:
  evenkeel desktop on
  evenkeel set balance L20
  evenkeel set --output current balance R10";

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Start the service, now and at every login
    On,
    /// Stop the service, now and at every login
    Off,
    /// Run the service in the foreground
    Run,
    /// Print whether it runs, and for each output whose settings it plays and by which method
    Status {
        /// How to print it
        #[arg(long, value_enum, default_value = "table")]
        format: Format,
    },
    /// Choose whether the desktop plays the stream volume too: the step, on its curve
    Volume {
        #[arg(value_parser = ["on", "off"])]
        switch: String,
    },
    /// Give an output the common settings again
    Forget {
        /// Its node name, its description, or "current"
        name: String,
    },
}

impl Command {
    pub fn run(self) -> Result<()> {
        match self {
            Self::On => on(),
            Self::Off if control::off()? => {
                print("Off: the desktop plays directly. Your settings are kept.\n")
            }
            Self::Off => print("It was not on.\n"),
            Self::Run => control::run_in_foreground(),
            Self::Status { format } => status(format),
            Self::Volume { switch } => volume(switch == "on"),
            Self::Forget { name } => forget(&name),
        }
    }
}

fn on() -> Result<()> {
    let control::TurnedOn { starter, outputs, removed_sink } = control::on()?;
    let mut message = format!("On, now and at every login ({}).\n", starter.path()?.display());
    if let Some(path) = removed_sink {
        message += &format!(
            "Removed {}, which this takes the place of.\nIf \"Evenkeel\" is the output in your sound settings, choose a real one there.\n",
            path.display()
        );
    }
    message += &match outputs.in_use() {
        Some(output) => {
            format!("The output in use is {}. Try: evenkeel set balance L20\n", output.label())
        }
        None if outputs.0.is_empty() => {
            "PipeWire has no outputs, so nothing is balanced yet.\n".to_owned()
        }
        None => String::new(),
    };
    print(&message)
}

fn volume(is_on: bool) -> Result<()> {
    let change = |stored: &mut Stored| {
        stored.set_desktop_volume(is_on);
        Ok(())
    };
    let stored = SettingsFile::of_user()?.update(change, |_| Ok(()))?;
    let output = which_output::chosen(&stored, None)?;
    let sound = stored.settings_for(output.as_ref().map(|output| &output.id));
    print(&match is_on {
        true => format!(
            "The desktop plays the stream volume: {}.\n",
            sound.curves().level(&sound.values())
        ),
        false => "The desktop does not play the stream volume.\n".to_owned(),
    })
}

fn forget(name: &str) -> Result<()> {
    let mut file = SettingsFile::of_user()?;
    let output = which_output::named(&file.read()?, name)?;
    let change = |stored: &mut Stored| {
        stored.forget(&output.id);
        Ok(())
    };
    file.update(change, |_| Ok(()))?;
    print(&format!("{} plays the common settings.\n", output.label()))
}

fn status(format: Format) -> Result<()> {
    let stored = SettingsFile::of_user()?.read()?;
    let (listing, problem) = match desktop::outputs() {
        Ok(listing) => (listing, None),
        Err(error) => (Default::default(), Some(format!("{error:#}"))),
    };
    let (is_running, at_login) = (program::is_running(), Starter::installed().is_some());
    let plugged = listing.0.iter().map(|listed| (&listed.output, Some(listed)));
    let outputs = plugged.chain(listing.unplugged(&stored).map(|output| (output, None)));
    let whose = |output: &Output| if stored.has_own(&output.id) { "own" } else { "common" };
    if format == Format::Json {
        let outputs = outputs.map(|(output, listed)| {
            let method = listed.and_then(|listed| listed.method.as_ref()).map(name_and_reason);
            json!({
                "name": output.id.node,
                "route": output.id.route,
                "description": output.label(),
                "present": listed.is_some(),
                "in_use": listed.is_some_and(|listed| listed.is_in_use),
                "channels": listed.map(|listed| &listed.channels),
                "settings": whose(output),
                "method": method.map(|(name, _)| name),
                "why": method.map(|(_, why)| why),
            })
        });
        let status = json!({
            "running": is_running,
            "at_login": at_login,
            "volume": stored.desktop_has_volume(),
            "problem": problem,
            "outputs": outputs.collect::<Vec<_>>(),
        });
        return print(&format!("{status:#}\n"));
    }
    let rows: Vec<_> = outputs
        .map(|(output, listed)| {
            let state =
                listed.map_or("unplugged", |listed| if listed.is_in_use { "in use" } else { "" });
            let channels = listed.map(|listed| listed.channels.join(" ")).unwrap_or_default();
            let method = listed.and_then(|listed| listed.method.as_ref()).map(name_and_reason);
            vec![
                text(output.label()),
                text(state),
                text(whose(output)),
                text(channels),
                text(output.full_name()),
                text(method.map_or("", |(name, _)| name)),
            ]
        })
        .collect();
    if format == Format::Table {
        let service = match (is_running, at_login) {
            (true, true) => "running, and starts at every login",
            (true, false) => "running, until you log out",
            (false, true) => "not running, though it starts at every login",
            (false, false) => "not running: `evenkeel desktop on` starts it",
        };
        let volume = if stored.desktop_has_volume() { "on" } else { "off" };
        let problem = problem.map(|problem| format!("{problem}.\n")).unwrap_or_default();
        print(&format!("The service is {service}. Volume steps are {volume}.\n{problem}"))?;
        if rows.is_empty() {
            return Ok(());
        }
    }
    output::rows(format, &["output", "state", "settings", "channels", "name", "method"], rows)?;
    let methods = listing.0.iter().filter_map(|listed| listed.method.as_ref());
    let reasons: BTreeSet<_> = methods.map(name_and_reason).collect();
    let mut reasons = reasons.iter().filter(|_| format == Format::Table);
    reasons.try_for_each(|(name, why)| print(&format!("{name}: {why}.\n")))
}

fn name_and_reason(method: &Method) -> (&'static str, &str) {
    match method {
        Method::Inside => ("inside", "PipeWire runs the plugin in the output's own node"),
        Method::InFront { why } => ("in front", why),
    }
}
