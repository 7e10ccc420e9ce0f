//! A rise from the editor is gentle in the built plugins, and no export fades in.

use rig::command::wait_until;
use rig::gui::{FIRST_OWN_PRESET, GuiFixture, PRESETS_MENU};
use rig::hosted::Hosted;
use rig::signal::{decibels, ones, peak};
use rig::{Format, RATE};
use serde_json::json;

use crate::gui;

/// Plays at −40 dB and loads a preset at 0 dB. The host plays all the while, a little at a time, and
/// returns as the rise begins.
fn rising(gui: &GuiFixture, format: Format) -> (Hosted, Vec<f32>) {
    let preset = json!({ "format": 1, "params": { "master_volume": 1, "volume_index": 100 } });
    gui.home.write("config/evenkeel/presets/Loud.json", preset.to_string());
    let (mut hosted, parent) = (Hosted::new(format), gui.display.window(0));
    hosted.plugin().set(&[("master_volume", 0.01)]);
    hosted.plugin().run(&vec![vec![0.0]; 2]);
    hosted.open(parent, None);
    let window = gui.wait_for_editor(parent);
    gui.act_and_settle(window, |display| display.click(window, PRESETS_MENU));
    gui.display.click(window, FIRST_OWN_PRESET);
    let mut heard = Vec::new();
    wait_until("the preset is heard", || {
        hosted.idle();
        heard = hosted.plugin().run(&ones(2, 16)).remove(0);
        heard[15] > 0.01
    });
    (hosted, heard)
}

#[test]
fn a_preset_rises_by_the_rule() {
    let gui = gui(&[]);
    for format in Format::ALL {
        let (mut hosted, mut heard) = rising(&gui, format);
        for _ in 0..22 {
            hosted.idle();
            heard.append(&mut hosted.plugin().run(&ones(2, 4800))[0]);
        }
        for (block, samples) in heard.chunks(480).enumerate() {
            let allowed = -30.0 + 15.0 * (480 * (block + 1)) as f32 / RATE as f32;
            assert!(decibels(peak(samples)) <= allowed, "{format:?} in block {block}");
        }
        assert_eq!(heard.last(), Some(&1.0), "{format:?}");
        hosted.close();
    }
}

#[test]
fn an_export_straight_after_a_preset_does_not_fade_in() {
    let gui = gui(&[]);
    for format in Format::ALL {
        let (mut hosted, _) = rising(&gui, format);
        hosted.idle();
        hosted.plugin().set_offline(true);
        assert_eq!(hosted.plugin().run(&ones(2, 100)), ones(2, 100), "{format:?}");
        hosted.close();
    }
}
