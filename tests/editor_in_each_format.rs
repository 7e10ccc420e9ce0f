//! What the editor owes every host, in LV2, CLAP and VST3 alike.
#![cfg(target_os = "linux")]

use std::time::Duration;

use rig::command::{status, wait_until};
use rig::desk::{ANALYSER_TAB, CENTRE, Desk, HALF_RIGHT};
use rig::hosted::Hosted;
use rig::reference::music_curve;
use rig::signal::{assert_close, peak};
use rig::{Format, Told};
use serde_json::json;

const VOLUME_TAB: [u32; 2] = [230, 28];
const STEP_FIELD: [u32; 2] = [685, 78];
const PRESETS_MENU: [u32; 2] = [720, 28];
const FIRST_OWN_PRESET: [u32; 2] = [718, 269];

fn desk(options: &[&str]) -> Desk {
    // SAFETY: every test here begins with this.
    unsafe { Desk::take(options) }
}

/// A new instance with its editor open, and the editor's window.
fn opened(desk: &Desk, format: Format) -> (Hosted, u32) {
    let (mut hosted, parent) = (Hosted::new(format), desk.display.window(0));
    hosted.open(parent, None);
    (hosted, desk.drawn_in(parent))
}

/// Collects what `turn` gives until `last` has come.
fn told_until(last: Told, mut turn: impl FnMut() -> Vec<Told>) -> Vec<Told> {
    let mut told = Vec::new();
    wait_until(&format!("the host is told {last:?}"), || {
        told.extend(turn());
        told.contains(&last)
    });
    told
}

#[test]
fn an_edit_in_a_stopped_host_is_saved_and_played() {
    let desk = desk(&[]);
    for (format, last) in [(Format::Clap, Told::Dirty), (Format::Vst3, Told::End)] {
        let (mut hosted, window) = opened(&desk, format);
        // A stopped Qtractor still holds the values with which it opened the project.
        hosted.plugin().set(&[("balance", 0.0)]);
        desk.act(window, |display| display.click(window, HALF_RIGHT));
        told_until(last, || hosted.idle());
        hosted.close();

        let mut reopened = format.stereo();
        assert!(reopened.load(&hosted.plugin().save()));
        assert_close(&reopened.gains(), &[0.291_667, 1.0], 1e-6);
        assert_close(&hosted.plugin().gains(), &[0.291_667, 1.0], 1e-6);
    }
}

#[test]
fn a_loaded_state_replaces_an_edit_that_the_host_never_took() {
    let desk = desk(&[]);
    let (mut hosted, window) = opened(&desk, Format::Clap);
    let centred = hosted.plugin().save();
    desk.act(window, |display| display.click(window, HALF_RIGHT));
    desk.act(window, |_| assert!(hosted.plugin().load(&centred)));
    assert_eq!(hosted.plugin().settled_gains(), [1.0, 1.0]);
    hosted.close();
}

#[test]
fn a_touch_that_moves_nothing_tells_the_host_the_present_value() {
    let desk = desk(&[]);
    for format in [Format::Clap, Format::Vst3] {
        let (mut hosted, window) = opened(&desk, format);
        desk.display.point(window, CENTRE);
        desk.display.xdotool("mousedown 1");
        let mut told = told_until(Told::Begin, || hosted.idle_and_play());
        desk.display.xdotool("mouseup 1");
        told.extend(told_until(Told::End, || hosted.idle_and_play()));
        told.retain(|told| *told != Told::Dirty);
        assert_eq!(told, [Told::Begin, Told::Value(0.5), Told::End], "{format:?}");
        hosted.close();
    }
}

#[test]
fn a_preset_is_never_louder_on_the_way_than_both_ends() {
    let desk = desk(&[]);
    // The first is quiet by its curve and the second by its master volume. A mixture is at 0 dB.
    let quiet_curve = music_curve(&[[0, -4000]], [0, 15]);
    let mut preset = music_curve(&[[0, 0]], [0, 15]);
    preset["params"] = json!({ "master_volume": 0.005 });
    desk.home.write("config/evenkeel/presets/Quiet.json", preset.to_string());
    for format in Format::ALL {
        let (mut hosted, window) = opened(&desk, format);
        hosted.plugin().load_document(&quiet_curve);
        assert_close(&hosted.plugin().settled_gains(), &[0.01; 2], 1e-6);
        desk.act(window, |display| display.click(window, PRESETS_MENU));
        desk.act(window, |display| display.click(window, FIRST_OWN_PRESET));
        // The host plays on before its UI thread gets a turn, and again after.
        for _ in 0..2 {
            let played = hosted.plugin().run(&rig::signal::ones(2, 4096));
            assert!(peak(&played[0]) < 0.0101, "{format:?} reached {}", peak(&played[0]));
            hosted.idle();
        }
        assert_close(&hosted.plugin().gains(), &[0.005; 2], 1e-6);
        hosted.close();
    }
}

#[test]
fn keys_go_to_the_host_unless_the_editor_has_a_use_for_them() {
    const SPACE: u32 = 0x20;
    const HOME: u32 = 0xff50;
    let desk = desk(&[]);
    for format in Format::ALL {
        let (mut hosted, window) = opened(&desk, format);
        // Home marks the end of what was typed.
        let received = |keys: &str| {
            desk.display.xdotool(&format!("key {keys} Home"));
            let mut received = Vec::new();
            wait_until("the host has had Home", || {
                received.extend(desk.display.keys_received());
                received.contains(&HOME)
            });
            received
        };
        desk.act(window, |display| display.click(window, HALF_RIGHT));
        assert_eq!(received("space Left r"), [SPACE, u32::from(b'r'), HOME], "{format:?}");

        desk.act(window, |display| display.click(window, VOLUME_TAB));
        desk.display.click(window, STEP_FIELD);
        desk.act(window, |display| _ = display.xdotool("key ctrl+a 5 space Return"));
        assert_eq!(received("space"), [SPACE, HOME], "{format:?}");
        hosted.close();
    }
}

#[test]
fn a_scale_that_comes_before_the_window_is_used() {
    let desk = desk(&["-screen", "0", "2000x1400x24"]);
    for format in Format::ALL {
        let (mut hosted, parent) = (Hosted::new(format), desk.display.window(0));
        hosted.open(parent, Some(2.0));
        assert_eq!(desk.display.size(desk.drawn_in(parent)), [1720, 1240], "{format:?}");
        hosted.close();
    }
}

#[test]
fn a_stored_size_is_made_to_fit_the_screen() {
    let desk = desk(&[]);
    desk.display.set_dpi(144);
    for format in Format::ALL {
        let (mut hosted, parent) = (Hosted::new(format), desk.display.window(0));
        hosted.plugin().load_document(&json!({ "format": 1, "window": [9800, 7000] }));
        hosted.open(parent, None);
        let [width, height] = desk.display.size(desk.drawn_in(parent));
        assert!(
            (1800..=1900).contains(&width) && (900..1000).contains(&height),
            "{width}x{height}"
        );
        hosted.close();
    }
}

#[test]
fn fifty_editors_leave_no_file_open() {
    let desk = desk(&[]);
    let open_files = || std::fs::read_dir("/proc/self/fd").unwrap().count();
    for format in Format::ALL {
        let (mut hosted, window) = opened(&desk, format);
        hosted.close();
        wait_until("the window is gone", || !desk.display.is_drawn(window));
        let (before, parent) = (open_files(), desk.display.window(0));
        for _ in 0..50 {
            hosted.open(parent, None);
            hosted.idle();
            hosted.close();
        }
        wait_until(&format!("{format:?} has closed its files"), || open_files() <= before);
    }
}

/// How often the threads of this process but the caller's have gone to sleep.
fn sleeps() -> usize {
    let own = std::fs::read_link("/proc/thread-self").unwrap();
    let threads = std::fs::read_dir("/proc/self/task").unwrap().flatten();
    let others = threads.filter(|thread| own.file_name() != Some(&thread.file_name()));
    others.map(|thread| status(thread.file_name().display(), "voluntary_ctxt_switches")).sum()
}

fn wakes_in_half_a_second() -> usize {
    let before = sleeps();
    std::thread::sleep(Duration::from_millis(500));
    sleeps().saturating_sub(before)
}

#[test]
fn an_editor_sleeps_until_the_host_changes_something_or_the_analyser_shows() {
    let desk = desk(&[]);
    for format in Format::ALL {
        let (mut hosted, window) = opened(&desk, format);
        wait_until(&format!("{format:?} sleeps"), || wakes_in_half_a_second() == 0);
        desk.act(window, |_| hosted.automate("balance", -1.0));
        wait_until(&format!("{format:?} sleeps again"), || wakes_in_half_a_second() == 0);
        desk.act(window, |display| display.click(window, ANALYSER_TAB));
        assert!(wakes_in_half_a_second() > 0, "the count does not see the analyser");
        hosted.close();
    }
}
