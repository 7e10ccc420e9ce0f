//! Android's own figures and real devices' files, which are kept beside the project.

use std::io::Write;
use std::path::{Path, PathBuf};

/// A path under `../shared`. Where that is absent the test skips, except in CI.
pub fn shared(path: &str) -> Option<PathBuf> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared").join(path);
    if !path.exists() {
        assert!(std::env::var_os("CI").is_none(), "{} is missing", path.display());
        // Straight to the stream, since the test harness hides what a passing test prints.
        let _ = writeln!(std::io::stderr(), "skipped: {} is absent", path.display());
    }
    path.canonicalize().ok()
}

/// The rows of a reference table, without its header.
pub fn table(name: &str) -> Option<Vec<Vec<String>>> {
    let text = std::fs::read_to_string(shared(&format!("reference/{name}"))?).unwrap();
    let rows = text.lines().filter(|line| !line.starts_with('#')).skip(1);
    Some(rows.map(|row| row.split('\t').map(str::to_owned).collect()).collect())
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
