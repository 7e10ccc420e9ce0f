//! Ardour with no display: a recording under automation, saved, reopened and exported.
#![cfg(target_os = "linux")]

use std::fs;
use std::path::Path;
use std::process::Command;

use rig::command::{Run, at_home};
use rig::desk::Desk;
use rig::lv2::{Editor, Lv2, uri};
use rig::signal::{assert_close, digest, noise, rms};
use rig::{Audio, Format, Plugin, Process, RATE, wav};

const SECOND: usize = 48_000;
/// On a busy machine Ardour's export can deadlock as it starts, or begin a move a block late.
const EXPORT_TRIES: usize = 4;
const TIMED_OUT: i32 = 124;

/// One of Ardour's tools, which carry its major version in their names.
fn tool(name: &str, home: &Path) -> Command {
    let mut versions = (7..=9).map(|major| format!("ardour{major}-{name}"));
    let found = versions.find(|program| Path::new("/usr/bin").join(program).exists());
    let mut command = at_home("timeout", home);
    command.args(["--kill-after=5", "90", &found.expect("Ardour 7 or later is not installed")]);
    command
}

/// Ardour 8 can abort as it quits, so a script says for itself that it has done its work.
fn lua(home: &Path, script: &str, arguments: &[&str]) {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/ardour").join(script);
    let said = tool("lua", home).arg(script).arg(home.join("test")).args(arguments).outcome();
    assert!(said.stdout.contains("Saved"), "{said:?}");
}

fn edit(path: &Path, change: impl FnOnce(String) -> String) {
    let old = fs::read_to_string(path).unwrap();
    let new = change(old.clone());
    assert_ne!(new, old, "{path:?} is not laid out as expected");
    fs::write(path, new).unwrap();
}

/// Makes the project "test" with four seconds of speech on its track, and gives that speech.
///
/// Ardour's own import needs its GUI, so the recording is put where that would put it.
fn project_with_speech(home: &Path, script: &str, arguments: &[&str]) -> Vec<f32> {
    let words = "Keep an even keel, on the left and on the right, at every step of the volume.";
    at_home("espeak-ng", home).args(["-w", "said.wav", words]).succeeds();
    let convert = "said.wav -e float -b 32 speech.wav gain -6 rate 48000 trim 0 4";
    at_home("sox", home).args(convert.split(' ')).succeeds();
    let speech = wav::read(home.join("speech.wav")).remove(0);
    assert_eq!(speech.len(), 4 * SECOND);

    lua(home, script, arguments);
    fs::copy(home.join("speech.wav"), home.join("test/interchange/test/audiofiles/speech.wav"))
        .unwrap();
    edit(&home.join("test/test.ardour"), |text| {
        let source = r#"<Source name="speech.wav" type="audio" flags="" id="9001" channel="0" origin="" gain="1"/>"#;
        let region = r#"<Region name="speech" id="9002" type="audio" start="0" length="192000" position="0"
            fade-in-active="0" fade-out-active="0" channels="2"
            source-0="9001" source-1="9001" master-source-0="9001" master-source-1="9001"/>"#;
        let range = r#"<Location id="9003" name="session" start="0" end="192000" flags="IsSessionRange" locked="0"/>"#;
        let playlist = text.find("<Playlist ").unwrap();
        let (before, after) = text.split_at(playlist);
        (before.to_owned() + &after.replacen("/>", &format!(">{region}</Playlist>"), 1))
            .replace("<Sources/>", &format!("<Sources>{source}</Sources>"))
            .replace("<Locations/>", &format!("<Locations>{range}</Locations>"))
    });
    speech
}

/// Opens the project in a new process and saves it, then exports it in another.
fn save_reopen_and_export(home: &Path) -> Audio {
    lua(home, "save.lua", &[]);
    export(home)
}

fn export(home: &Path) -> Audio {
    let mut export = tool("export", home);
    export.args(["-b", "float", "-o", "export.wav", "test", "test"]);
    assert!((0..EXPORT_TRIES).any(|_| export.outcome().code != Some(TIMED_OUT)), "Ardour hangs");
    wav::read(home.join("export.wav"))
}

/// Checks the middle of each second of the project's automation against the plugin's own gains.
fn assert_follows_automation(export: &Audio, speech: &[f32], document: &serde_json::Value) {
    let mut plugin = Format::Lv2.stereo();
    plugin.load_document(document);
    for (second, (balance, index)) in
        [(0.0, 100.0), (0.5, 100.0), (-1.0, 60.0), (0.0, 20.0)].into_iter().enumerate()
    {
        plugin.set(&[("balance", balance), ("volume_index", index)]);
        let span = second * SECOND + SECOND / 8..second * SECOND + SECOND * 7 / 8;
        assert!(rms(&speech[span.clone()]) > 0.005, "there is no speech in second {second}");
        for (channel, gain) in export.iter().zip(plugin.settled_gains()) {
            let expected: Vec<f32> = speech[span.clone()].iter().map(|x| x * gain).collect();
            assert_close(&channel[span.clone()], &expected, 1e-7);
        }
    }
}

fn desk() -> Desk {
    // SAFETY: every test here begins with this.
    unsafe { Desk::take(&[]) }
}

#[test]
fn an_export_follows_the_automation() {
    let home = &desk().home;
    let speech = project_with_speech(home, "create.lua", &[]);
    let export = save_reopen_and_export(home);
    assert_follows_automation(&export, &speech, &serde_json::json!({ "format": 1 }));
}

/// With no display Ardour opens no editor, so the state that ours made is put into its project.
#[test]
fn an_edited_table_outlives_its_file() {
    let desk = desk();
    let (mut plugin, parent) = (Lv2::new(uri(2), RATE), desk.display.window(0));
    let editor = Editor::open(&plugin, parent).unwrap();
    desk.open_edit_and_delete_a_file(desk.drawn_in(parent));
    drop(editor);
    plugin.set(&[("volume_index", 20.0)]);
    assert_close(&plugin.gains(), &[0.1; 2], 1e-7);
    assert!(plugin.announced_a_change());

    let (home, document) = (&*desk.home, plugin.document());
    let speech = project_with_speech(home, "create.lua", &[]);
    let instance = home.join("test/plugins").read_dir().unwrap().next().unwrap().unwrap().path();
    edit(&instance.join("state1/state.ttl"), |text| {
        text.replace(r#"{"format":1}"#, &document.to_string())
    });
    assert_follows_automation(&save_reopen_and_export(home), &speech, &document);
}

/// With strict I/O Ardour gives a mono track one output, whatever the plugin has.
#[test]
fn on_a_mono_track_balance_moves_the_sound_once_strict_io_is_off() {
    for (io, gains) in [("flexible", [0.291_667, 1.0]), ("strict", [0.206_484; 2])] {
        let home = &desk().home;
        let speech = project_with_speech(home, "mono.lua", &["urn:evenkeel:mono_to_stereo", io]);
        let export = save_reopen_and_export(home);
        assert_close(&[0, 1].map(|side| rms(&export[side]) / rms(&speech)), &gains, 1e-3);
    }
}

/// The figure is what the bundle of the first release gives.
#[test]
fn a_project_of_version_1_exports_the_same_bits() {
    let home = &desk().home;
    at_home("cp", home)
        .args(["-r", concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored/v1-ardour"), "test"])
        .succeeds();
    fs::create_dir_all(home.join("test/interchange/test/audiofiles")).unwrap();
    wav::write(home.join("test/interchange/test/audiofiles/speech.wav"), &noise(1, 4 * SECOND));
    lua(home, "save.lua", &[]);
    let mut digests = (0..EXPORT_TRIES).map(|_| {
        let export = export(home);
        assert!(rms(&export[0]) > 0.1);
        digest(&export)
    });
    assert!(digests.any(|digest| digest == 0x140ff0fe5c88b1df), "no export has the same bits");
}
