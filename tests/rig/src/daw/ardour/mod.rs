//! Ardour: its tools that need no display, and its window.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::{Daw, Session, edit, name_of, retry_host_fault, tone};
use crate::command::{Home, Run, at_home};
use crate::{Audio, Format, built, wav};

const PROJECT: &str = "test/test.ardour";

/// Ardour's tools and folders carry its major version in their names.
fn version() -> u32 {
    let is_installed = |major: &u32| Path::new(&format!("/usr/bin/ardour{major}-lua")).exists();
    (7..=9).find(is_installed).expect("Ardour 7 or later is not installed")
}

fn tool(name: &str, home: &Path) -> Command {
    let mut command = at_home("timeout", home);
    command.args(["--kill-after=5", "60", &format!("ardour{}-{name}", version())]);
    command
}

/// Runs a script of this folder on the project "test", and returns its output. Ardour 8 can
/// abort as it quits, so each script prints that it has finished.
pub fn lua(home: &Path, script: &str, arguments: &[&str]) -> String {
    let script = PathBuf::from_iter([env!("CARGO_MANIFEST_DIR"), "src/daw/ardour", script]);
    let said = tool("lua", home).arg(script).arg(home.join("test")).args(arguments).outcome();
    assert!(said.stdout.contains("Saved"), "{said:?}");
    said.stdout
}

/// Puts a sound on the project's track, as Ardour's own import would, which needs its window.
pub fn add_sound(home: &Path, samples: &[f32]) {
    wav::write(home.join("test/interchange/test/audiofiles/speech.wav"), &[samples.to_vec()]);
    let length = samples.len();
    edit(&home.join(PROJECT), |text| {
        let source = r#"<Source name="speech.wav" type="audio" flags="" id="9001" channel="0" origin="" gain="1"/>"#;
        let region = format!(
            r#"<Region name="speech" id="9002" type="audio" start="0" length="{length}" position="0"
            fade-in-active="0" fade-out-active="0" channels="2"
            source-0="9001" source-1="9001" master-source-0="9001" master-source-1="9001"/>"#
        );
        let range = format!(
            r#"<Location id="9003" name="session" start="0" end="{length}" flags="IsSessionRange" locked="0"/>"#
        );
        let (before, after) = text.split_at(text.find("<Playlist ").unwrap());
        (before.to_owned() + &after.replacen("/>", &format!(">{region}</Playlist>"), 1))
            .replace("<Sources/>", &format!("<Sources>{source}</Sources>"))
            .replace("<Locations/>", &format!("<Locations>{range}</Locations>"))
    });
}

/// On a busy machine Ardour's exporter hangs or crashes now and then, with no plugin at all, and its
/// file may then hold anything. Such a run is made again. A crash in our code fails the test.
pub fn export(home: &Path) -> Audio {
    // Ardour reads a lane at the start of each block, and shifts its blocks by the latency of its
    // outputs. That includes its port resampler's 16 samples only if another thread has seen the
    // outputs connect by then, so now and then a move came late. With no resampler there is no race.
    let option = r#"<Option name="port-resampler-quality" value="0"/>"#;
    let config = home.join(format!("config/ardour{}/config", version()));
    fs::write(config, format!("<Ardour><Config>{option}</Config></Ardour>")).unwrap();

    let mut export = tool("export", home);
    export.args(["-b", "float", "-o", "export.wav", "test", "test"]);
    let preload = home.join("backtrace.so");
    fs::write(&preload, include_bytes!(concat!(env!("OUT_DIR"), "/backtrace.so"))).unwrap();
    export.env("LD_PRELOAD", preload);
    retry_host_fault("Ardour's exporter hung or crashed", || {
        let _ = fs::remove_file(home.join("export.wav"));
        let said = export.outcome();
        let is_ours = ["evenkeel.so(", "panicked at"].iter().any(|sign| said.stderr.contains(sign));
        assert!(!is_ours, "the plugin failed in the export: {said:?}");
        (said.code == Some(0)).then_some(())
    });
    wav::read(home.join("export.wav"))
}

fn scan_vst3(home: &Home) {
    let (libraries, bundle) = (format!("/usr/lib/ardour{}", version()), ".vst3/Evenkeel.vst3");
    fs::create_dir(home.join(".vst3")).unwrap();
    std::os::unix::fs::symlink(built::folder().join("Evenkeel.vst3"), home.join(bundle)).unwrap();
    let mut scanner = at_home(format!("{libraries}/ardour-vst3-scanner"), home);
    scanner.env("LD_LIBRARY_PATH", libraries).arg("-f").arg(home.join(bundle)).succeeds();
}

pub struct Ardour;

impl Daw for Ardour {
    const OUTPUTS: [&str; 2] = ["ardour:Master/audio_out 1", "ardour:Master/audio_out 2"];
    const TITLE: &str = "test.-.Ardour$";
    const MODIFIED: &str = "*";

    fn create_project(home: &Home, format: Format) {
        if format == Format::Vst3 {
            scan_vst3(home);
        }
        let said = lua(home, "insert.lua", &[name_of(format)]);
        let editor = said.lines().find_map(|line| line.strip_prefix("Editor ")).unwrap();
        add_sound(home, &tone());
        edit(&home.join(PROJECT), |text| {
            let window = format!(
                r#"<Window name="{editor}" visible="1" custom-ui="1" x-off="0" y-off="0"/>"#
            );
            let lines = text.lines().filter(|line| !line.contains("<EngineHints"));
            let text = lines.collect::<Vec<_>>().join("\n");
            text.replace("</Session>", &format!("<Extra><UI>{window}</UI></Extra></Session>"))
        });
        let config = format!("config/ardour{}", version());
        home.write(&format!("{config}/.a{}", version()), "");
        let backend = if version() < 8 { "JACK" } else { "JACK/Pipewire" };
        home.write(
            &format!("{config}/config"),
            include_str!("config.xml").replace("BACKEND", backend),
        );
        home.write(&format!("{config}/instant.xml"), "<instant><no-memory-warning/></instant>");
    }

    fn arm_balance(home: &Home) {
        edit(&home.join(PROJECT), |text| {
            let (before, lane) =
                text.split_at(text.find(r#"automation-id="parameter-0""#).unwrap());
            before.to_owned() + &lane.replacen(r#"state="Off""#, r#"state="Touch""#, 1)
        });
    }

    fn command(mut client: impl FnMut(&str) -> Command, _: &Home) -> Command {
        let mut command = client("ardour");
        command.args(["--no-splash", "--no-announcements", "test"]);
        command
    }

    /// The project opens with the editor showing.
    fn show_editor(_: &Session<Self>) {}

    // These keys are pressed with the focus in our editor, which must pass them on.

    fn save(session: &Session<Self>) {
        session.display.xdotool("key ctrl+s");
    }

    fn play(session: &Session<Self>) {
        session.display.xdotool("key space");
    }

    fn stop(session: &Session<Self>) {
        session.display.xdotool("key space");
    }

    fn rewind(session: &Session<Self>) {
        session.display.xdotool("key Home");
    }
}
