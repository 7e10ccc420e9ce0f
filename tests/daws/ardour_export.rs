//! Ardour with no display: a recording under automation, saved, reopened and exported.

use std::fs;
use std::path::Path;

use rig::command::{Run, at_home};
use rig::daw::ardour::{add_sound, export, lua};
use rig::daw::edit;
use rig::gui::GuiFixture;
use rig::lv2::{Editor, Lv2, uri};
use rig::signal::{assert_close, digest, noise, rms};
use rig::{Audio, Format, Plugin, Process, RATE, wav};

const SECOND: usize = 48_000;

/// Makes the project "test" with four seconds of speech on its track, and returns that speech.
fn project_with_speech(home: &Path, script: &str, arguments: &[&str]) -> Vec<f32> {
    let words = "Keep an even keel, on the left and on the right, at every step of the volume.";
    at_home("espeak-ng", home).args(["-w", "said.wav", words]).succeeds();
    let convert = "said.wav -e float -b 32 speech.wav gain -6 rate 48000 trim 0 4";
    at_home("sox", home).args(convert.split(' ')).succeeds();
    let speech = wav::read(home.join("speech.wav")).remove(0);
    assert_eq!(speech.len(), 4 * SECOND);

    lua(home, script, arguments);
    add_sound(home, &speech);
    speech
}

/// Opens the project in a new process and saves it, then exports it in another.
fn save_reopen_and_export(home: &Path) -> Audio {
    lua(home, "save.lua", &[]);
    export(home)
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

fn gui() -> GuiFixture {
    // SAFETY: every test here begins with this.
    unsafe { GuiFixture::acquire(&[]) }
}

#[test]
fn an_export_follows_the_automation() {
    let home = &gui().home;
    let speech = project_with_speech(home, "create.lua", &[]);
    let export = save_reopen_and_export(home);
    assert_follows_automation(&export, &speech, &serde_json::json!({ "format": 1 }));
}

/// With no display Ardour opens no editor, so the state that ours made is put into its project.
#[test]
fn an_edited_table_outlives_its_file() {
    let gui = gui();
    let (mut plugin, parent) = (Lv2::new(uri(2), RATE), gui.display.window(0));
    let editor = Editor::open(&plugin, parent).unwrap();
    gui.open_edit_and_delete_a_file(gui.wait_for_editor(parent));
    drop(editor);
    plugin.set(&[("volume_index", 20.0)]);
    assert_close(&plugin.gains(), &[0.1; 2], 1e-7);
    assert!(plugin.announced_a_change());

    let (home, document) = (&*gui.home, plugin.document());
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
        let home = &gui().home;
        let speech = project_with_speech(home, "mono.lua", &["urn:evenkeel:mono_to_stereo", io]);
        let export = save_reopen_and_export(home);
        assert_close(&[0, 1].map(|side| rms(&export[side]) / rms(&speech)), &gains, 1e-3);
    }
}

/// The digest is from the first release's bundle.
#[test]
fn a_project_of_version_1_exports_the_same_bits() {
    let home = &gui().home;
    at_home("cp", home)
        .args(["-r", concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored/v1-ardour"), "test"])
        .succeeds();
    fs::create_dir_all(home.join("test/interchange/test/audiofiles")).unwrap();
    wav::write(home.join("test/interchange/test/audiofiles/speech.wav"), &noise(1, 4 * SECOND));
    lua(home, "save.lua", &[]);
    let export = export(home);
    assert!(rms(&export[0]) > 0.1);
    assert_eq!(digest(&export), 0x140ff0fe5c88b1df);
}
