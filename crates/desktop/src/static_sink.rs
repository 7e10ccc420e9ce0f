//! `evenkeel pipewire`'s sink: a file of PipeWire's own, which plays through the LV2 plugin.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use evenkeel_dsp::dsp::Layout;
use evenkeel_engine::lv2::ports;
use evenkeel_engine::params::{PARAMS, Values};
use evenkeel_engine::state::{Curves, Document};
use evenkeel_support::files;

use super::program;
use super::program::protocol::STATIC_PLAYBACK as PLAYBACK;
pub use super::program::protocol::STATIC_SINK as SINK;

const HEADING: &str =
    "# Written by `evenkeel pipewire`. `evenkeel set` writes it again, so edits here do not last.";

pub fn config_path() -> Result<PathBuf> {
    Ok(files::user_config_folder()?.join("pipewire/pipewire.conf.d/evenkeel.conf"))
}

fn is_ours(path: &Path) -> bool {
    fs::read_to_string(path).is_ok_and(|text| text.starts_with("# Written by `evenkeel pipewire`"))
}

pub fn is_installed() -> bool {
    config_path().is_ok_and(|path| is_ours(&path))
}

/// Each control port's symbol and value.
fn controls(values: Values) -> impl Iterator<Item = (&'static str, f32)> {
    PARAMS.iter().map(move |param| {
        (ports::control_symbol(param), ports::translate(param.id, values[param.id]))
    })
}

/// The same, by the names that the running sink knows them by.
pub fn live_controls(values: &Values) -> Vec<(String, f32)> {
    controls(*values).map(|(symbol, value)| (format!("evenkeel:{symbol}"), value)).collect()
}

pub fn config(settings: &Document) -> String {
    let controls: String = controls(settings.curves().for_ports(&settings.values()))
        .map(|(symbol, value)| format!("              \"{symbol}\" = {value}\n"))
        .collect();
    let listed = |direction| {
        Layout::Stereo
            .speakers()
            .iter()
            .map(|&speaker| format!("\"evenkeel:{}\"", ports::audio_symbol(direction, speaker)))
            .collect::<Vec<_>>()
            .join(" ")
    };
    let (inputs, outputs, uri) =
        (listed("in"), listed("out"), ports::uri(Layout::Stereo).to_string_lossy());
    format!(
        r#"{HEADING}
context.modules = [
  {{ name = libpipewire-module-filter-chain
    # PipeWire still starts if the plugin is missing.
    flags = [ nofail ]
    args = {{
      node.description = "Evenkeel"
      media.name = "Evenkeel"
      filter.graph = {{
        nodes = [
          {{ type = lv2
            name = evenkeel
            plugin = "{uri}"
            control = {{
{controls}            }}
          }}
        ]
        inputs = [ {inputs} ]
        outputs = [ {outputs} ]
      }}
      audio.channels = 2
      audio.position = [ FL FR ]
      capture.props = {{ node.name = "{SINK}" media.class = "Audio/Sink" }}
      playback.props = {{ node.name = "{PLAYBACK}" node.passive = true }}
    }}
  }}
]
"#
    )
}

/// The file's path, unless someone else's file is there.
fn own_path() -> Result<PathBuf> {
    let path = config_path()?;
    ensure!(
        !path.exists() || is_ours(&path),
        "{} was not written by evenkeel, and is left as it is",
        path.display()
    );
    Ok(path)
}

pub fn install(settings: &Document) -> Result<PathBuf> {
    let path = own_path()?;
    files::write_in_folder(&path, &config(settings))
        .with_context(|| format!("{} cannot be written", path.display()))?;
    Ok(path)
}

/// Returns the file, if it was there.
pub fn remove() -> Result<Option<PathBuf>> {
    let Some(path) = Some(own_path()?).filter(|path| path.exists()) else { return Ok(None) };
    fs::remove_file(&path).with_context(|| format!("{} cannot be removed", path.display()))?;
    Ok(Some(path))
}

/// Brings the installed file and the running sink up to date. Returns whether the sink was reached.
/// While the service runs, an installed sink counts as reached.
pub fn update_sink(settings: &Document) -> Result<bool> {
    if is_installed() {
        install(settings)?;
    }
    // The service tells the sink, since only it knows what is left for the sink to do.
    if program::is_running() {
        return Ok(is_installed());
    }
    let controls: Vec<_> = live_controls(&settings.curves().for_ports(&settings.values()))
        .iter()
        .map(|(name, value)| format!("\"{name}\" {value:?}"))
        .collect();
    // pw-cli has room for no more at a time.
    controls
        .chunks(16)
        .try_fold(true, |is_running, controls| Ok(is_running && tell_sink(controls)?))
}

fn tell_sink(controls: &[String]) -> Result<bool> {
    let mut command = Command::new("pw-cli");
    command.args([
        "set-param",
        SINK,
        "Props",
        &format!("{{ params = [ {} ] }}", controls.join(" ")),
    ]);
    let Ok(mut child) =
        command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn()
    else {
        return Ok(false);
    };
    // pw-cli would wait for ever on a server that hangs.
    for _ in 0..300 {
        if child.try_wait()?.is_some() {
            let output = child.wait_with_output()?;
            return Ok(output.status.success()
                && !String::from_utf8_lossy(&output.stderr).contains("Error"));
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    child.kill().and_then(|()| child.wait())?;
    Ok(false)
}

/// A warning, if the sink cannot sound as these settings do. PipeWire passes on control ports alone.
pub fn curve_warning(settings: &Document) -> Option<String> {
    let (values, curves) = (settings.values(), settings.curves());
    let (stream, device) = curves.chosen(&values);
    let (own, built_in) = (curves.playing(&values), Curves::default().playing(&values));
    ((own.curve, own.steps) != (built_in.curve, built_in.steps))
        .then(|| format!("warning: your custom curve for {stream} on {device} cannot reach PipeWire, so the sink plays the built-in one"))
}

/// Whether the bundle is where PipeWire looks for it.
pub fn finds_plugin() -> bool {
    let usual = ["/usr/lib/lv2", "/usr/local/lib/lv2", "/usr/lib64/lv2"].map(PathBuf::from);
    let folders: Vec<PathBuf> = match std::env::var_os("LV2_PATH") {
        Some(path) => std::env::split_paths(&path).collect(),
        None => {
            std::env::home_dir().map(|home| home.join(".lv2")).into_iter().chain(usual).collect()
        }
    };
    folders.iter().any(|folder| folder.join("evenkeel.lv2/manifest.ttl").is_file())
}
