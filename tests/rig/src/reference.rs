//! Android's own figures, and real devices' files, which are kept beside the project.

use std::io::Write;
use std::path::{Path, PathBuf};

/// A path under `../shared`. Where that is absent the test skips, except in CI.
pub fn shared(path: &str) -> Option<PathBuf> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared").join(path);
    if !path.exists() {
        assert!(std::env::var_os("CI").is_none(), "{} is missing", path.display());
        // Straight to the stream, since the test harness hides what a passing test prints.
        let _ = writeln!(std::io::stderr(), "skipped: {} is absent", path.display());
    }
    path.canonicalize().ok()
}

/// The rows of one of Android's tables in `tests/reference`.
pub fn table(name: &str) -> Vec<Vec<String>> {
    rows(Path::new(env!("CARGO_MANIFEST_DIR")).join("../reference").join(name))
}

/// The rows of a file of tab-separated values, without its header.
pub fn rows(path: PathBuf) -> Vec<Vec<String>> {
    let text = std::fs::read_to_string(path).unwrap();
    let rows = text.lines().filter(|line| !line.starts_with('#')).skip(1);
    rows.map(|row| row.split('\t').map(str::to_owned).collect()).collect()
}

/// "1,-5800 100,0" as pairs.
pub fn points(text: &str) -> Vec<[i32; 2]> {
    let point =
        |pair: &str| <[_; 2]>::from(pair.split_once(',').unwrap()).map(|n| n.parse().unwrap());
    text.split(' ').map(point).collect()
}

/// A stored document whose table has one curve, for music on speaker.
pub fn music_curve(points: &[[i32; 2]], [min, max]: [u16; 2]) -> serde_json::Value {
    let curve = serde_json::json!({
        "stream": "music", "device": "speaker", "min_step": min, "max_step": max, "points": points,
    });
    serde_json::json!({ "format": 1, "curves": { "table": [curve] } })
}

/// One stream of one case of `policy.tsv`, which Android 14's policy manager printed.
#[derive(Debug)]
pub struct PolicyRow {
    pub device: String,
    /// `wired` also where there is no headset.
    pub link: String,
    pub forces_shutter: bool,
    pub steps: [(&'static str, u16); 5],
    /// In the order in which they started.
    pub playing: Vec<String>,
    pub stream: String,
    pub routed_to: String,
    /// Minus infinity for silence.
    pub decibels: f32,
}

impl PolicyRow {
    pub fn all() -> Vec<Self> {
        let row = |cells: Vec<String>| {
            let leaders = ["voice_call", "ring", "music", "alarm", "notification"];
            Self {
                device: cells[1].clone(),
                link: cells[2].replace('-', "wired"),
                forces_shutter: cells[3] == "on",
                steps: std::array::from_fn(|n| (leaders[n], cells[4 + n].parse().unwrap())),
                playing: cells[9].split(',').map(str::to_owned).collect(),
                stream: cells[10].clone(),
                routed_to: cells[11].clone(),
                decibels: cells[12].replace("silent", "-inf").parse().unwrap(),
            }
        };
        table("policy.tsv").into_iter().map(row).collect()
    }

    /// The level that Evenkeel plays. `None` where that is the curve's, in place of the call link's 0 dB.
    pub fn played(&self) -> Option<f32> {
        let is_worn = ["headset", "hearing_aid"].contains(&self.device.as_str());
        match self.routed_to.as_str() {
            "headset_sco" if self.stream == "voice_call" => None,
            "speaker" if is_worn => Some(f32::NEG_INFINITY),
            _ => Some(self.decibels),
        }
    }
}

/// Whether two levels in dB are both silence, or within the table's 0.02 dB.
pub fn is_same_level(a: f32, b: f32) -> bool {
    a == b || (a - b).abs() <= 0.02
}
