//! `evenkeel devices`.

use anyhow::Result;
use evenkeel_app::audio;

use super::output::{self, Format, text};

/// List what the app's --input and --output can name
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  evenkeel devices\n  evenkeel --backend system --output plughw:0"
)]
pub(super) struct Args {
    /// How to print it
    #[arg(long, value_enum, default_value = "table")]
    format: Format,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let devices = audio::devices();
        match self.format {
            Format::Json => output::json(&devices),
            Format::Table if devices.is_empty() => output::print("There is no audio device.\n"),
            format => {
                let rows = devices.iter().map(|device| {
                    let directions = [(device.input, "input"), (device.output, "output")];
                    let directions: Vec<_> =
                        directions.iter().filter(|way| way.0).map(|way| way.1).collect();
                    vec![
                        text(device.system),
                        text(directions.join(", ")),
                        text(&device.name),
                        text(&device.description),
                    ]
                });
                output::rows(format, &["system", "for", "name", "description"], rows.collect())
            }
        }
    }
}
