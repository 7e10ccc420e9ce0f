//! The built-in presets as LV2 presets, and the user's own across formats.

use std::io::Write;
use std::process::Stdio;

use rig::clap::Clap;
use rig::command::{Run, quiet, wait_until};
use rig::gui::{FIRST_OWN_PRESET, GuiFixture, PRESETS_MENU};
use rig::jack::Jack;
use rig::lv2::{Editor, Info, Lv2, uri};
use rig::reference::music_curve;
use rig::signal::{assert_close, rms};
use rig::{Plugin, Process, RATE, wav};

use crate::gui;

#[test]
fn lv2_hosts_list_the_presets_and_one_gives_the_sound_that_render_does() {
    let GuiFixture { home, .. } = &gui(&[]);
    for name in [
        "Centre",
        "Left ear only",
        "Right ear only",
        "Phone speaker",
        "Phone headset",
        "Phone call",
        "Hearing aid",
    ] {
        assert!(
            [2, 8]
                .iter()
                .all(|&channels| Info::of(uri(channels)).text.contains(&format!(" {name}\n"))),
            "{name}"
        );
    }
    wav::write(home.join("in.wav"), &[vec![1.0], vec![1.0]]);
    home.evenkeel("render in.wav -o out.wav --preset phone-call").succeeds();
    let gain = wav::read(home.join("out.wav"))[0][0];
    assert_close(&[rig::signal::decibels(gain)], &[-11.879], 0.001);

    let jack = Jack::start(home, 1024);
    let _tone = quiet(&mut jack.client("jack_simple_client")).start();
    // By its console, since jalv 1.6.8 uses what it has freed after `--preset`.
    let mut jalv = quiet(&mut jack.client("jalv")).arg(uri(2)).stdin(Stdio::piped()).start();
    jack.connect("jack_simple_client:output1", "Evenkeel Stereo Balance:in_fl");
    let mut console = jalv.0.stdin.take().unwrap();
    writeln!(console, "presets\npreset urn:evenkeel:preset:phone-call").unwrap();
    wait_until("the preset is heard", || {
        let heard = jack.record(&["jack_simple_client:output1", "Evenkeel Stereo Balance:out_fl"]);
        (rms(&heard[1]) / rms(&heard[0]) - gain).abs() < 1e-4
    });
}

#[test]
fn an_lv2_preset_leaves_the_users_curves_alone() {
    let _gui = gui(&[]);
    let turtle = std::fs::read_to_string(rig::built::lv2_bundle().join("presets.ttl")).unwrap();
    let quoted =
        turtle.split("[ <urn:evenkeel:state> ").nth(1).unwrap().split(" ]").next().unwrap();
    let mut plugin = Lv2::new(uri(2), RATE);
    plugin.load_document(&music_curve(&[[0, -2000]], [0, 15]));
    assert!(plugin.load(serde_json::from_str::<String>(quoted).unwrap().as_bytes()));
    assert_close(&plugin.gains(), &[0.1; 2], 1e-7);
}

#[test]
fn a_preset_saved_in_clap_loads_in_lv2_and_in_render() {
    let gui = gui(&[]);
    let (mut clap, mut lv2, parents) =
        (Clap::stereo(), Lv2::new(uri(2), RATE), [0, 950].map(|left| gui.display.window(left)));
    clap.load_document(&music_curve(&[[0, -2000]], [0, 15]));
    clap.set(&[("balance", -0.5)]);
    let saved = clap.gains();
    clap.main.open_editor(parents[0]).unwrap();
    let window = gui.wait_for_editor(parents[0]);
    for position in [PRESETS_MENU, FIRST_OWN_PRESET] {
        gui.act_and_settle(window, |display| display.click(window, position));
    }
    gui.act_and_settle(window, |display| display.enter("Mine"));
    clap.main.close_editor();

    let mut editor = Editor::open(&lv2, parents[1]).unwrap();
    let window = gui.wait_for_editor(parents[1]);
    for position in [PRESETS_MENU, FIRST_OWN_PRESET] {
        gui.act_and_settle(window, |display| display.click(window, position));
    }
    editor.idle(&mut lv2);
    assert_eq!(lv2.gains(), saved);

    wav::write(gui.home.join("in.wav"), &[vec![1.0], vec![1.0]]);
    gui.home.evenkeel("render in.wav -o out.wav --preset Mine").succeeds();
    assert_eq!(wav::read(gui.home.join("out.wav")).concat(), saved);
}
