//! How the editor must behave in every host, in LV2, CLAP and VST3 alike.

use std::time::Duration;

use rig::command::{status, wait_until};
use rig::gui::{ANALYSER_TAB, CENTRE, FIRST_OWN_PRESET, GuiFixture, HALF_RIGHT, PRESETS_MENU};
use rig::hosted::Hosted;
use rig::reference::music_curve;
use rig::signal::{assert_close, peak};
use rig::{EditEvent, Format};
use serde_json::json;

use crate::gui;

const VOLUME_TAB: [u32; 2] = [230, 28];
const STEP_FIELD: [u32; 2] = [685, 78];

/// A new instance with its editor open, and the editor's window.
fn opened(gui: &GuiFixture, format: Format) -> (Hosted, u32) {
    let (mut hosted, parent) = (Hosted::new(format), gui.display.window(0));
    hosted.open(parent, None);
    (hosted, gui.wait_for_editor(parent))
}

/// Collects the events that `poll` returns until `last` arrives.
fn events_until(last: EditEvent, mut poll: impl FnMut() -> Vec<EditEvent>) -> Vec<EditEvent> {
    let mut events = Vec::new();
    wait_until(&format!("the host is told {last:?}"), || {
        events.extend(poll());
        events.contains(&last)
    });
    events
}

#[test]
fn an_edit_in_a_stopped_host_is_saved_and_played() {
    let gui = gui(&[]);
    for (format, last) in [(Format::Clap, EditEvent::Dirty), (Format::Vst3, EditEvent::End)] {
        let (mut hosted, window) = opened(&gui, format);
        // A stopped Qtractor still holds the values with which it opened the project.
        hosted.plugin().set(&[("balance", 0.0)]);
        gui.act_and_settle(window, |display| display.click(window, HALF_RIGHT));
        events_until(last, || hosted.idle());
        hosted.close();

        let mut reopened = format.stereo();
        assert!(reopened.load(&hosted.plugin().save()));
        assert_close(&reopened.gains(), &[0.291_667, 1.0], 1e-6);
        assert_close(&hosted.plugin().gains(), &[0.291_667, 1.0], 1e-6);
    }
}

#[test]
fn a_loaded_state_replaces_an_edit_that_the_host_never_took() {
    let gui = gui(&[]);
    let (mut hosted, window) = opened(&gui, Format::Clap);
    let centred = hosted.plugin().save();
    gui.act_and_settle(window, |display| display.click(window, HALF_RIGHT));
    gui.act_and_settle(window, |_| assert!(hosted.plugin().load(&centred)));
    assert_eq!(hosted.plugin().settled_gains(), [1.0, 1.0]);
    hosted.close();
}

#[test]
fn a_touch_that_moves_nothing_tells_the_host_the_present_value() {
    let gui = gui(&[]);
    for format in [Format::Clap, Format::Vst3] {
        let (mut hosted, window) = opened(&gui, format);
        gui.display.point(window, CENTRE);
        gui.display.xdotool("mousedown 1");
        let mut events = events_until(EditEvent::Begin, || hosted.idle_and_play());
        gui.display.xdotool("mouseup 1");
        events.extend(events_until(EditEvent::End, || hosted.idle_and_play()));
        events.retain(|event| *event != EditEvent::Dirty);
        assert_eq!(events, [EditEvent::Begin, EditEvent::Value(0.5), EditEvent::End], "{format:?}");
        hosted.close();
    }
}

#[test]
fn a_preset_is_never_louder_on_the_way_than_both_ends() {
    let gui = gui(&[]);
    // The first is quiet by its curve and the second by its master volume. A mixture is at 0 dB.
    let quiet_curve = music_curve(&[[0, -4000]], [0, 15]);
    let mut preset = music_curve(&[[0, 0]], [0, 15]);
    preset["params"] = json!({ "master_volume": 0.005 });
    gui.home.write("config/evenkeel/presets/Quiet.json", preset.to_string());
    for format in Format::ALL {
        let (mut hosted, window) = opened(&gui, format);
        hosted.plugin().load_document(&quiet_curve);
        assert_close(&hosted.plugin().settled_gains(), &[0.01; 2], 1e-6);
        gui.act_and_settle(window, |display| display.click(window, PRESETS_MENU));
        gui.act_and_settle(window, |display| display.click(window, FIRST_OWN_PRESET));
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
    let gui = gui(&[]);
    for format in Format::ALL {
        let (mut hosted, window) = opened(&gui, format);
        // Home marks the end of what was typed.
        let received = |keys: &str| {
            gui.display.xdotool(&format!("key {keys} Home"));
            let mut received = Vec::new();
            wait_until("the host has had Home", || {
                received.extend(gui.display.keys_received());
                received.contains(&HOME)
            });
            received
        };
        gui.act_and_settle(window, |display| display.click(window, HALF_RIGHT));
        assert_eq!(received("space Left r"), [SPACE, u32::from(b'r'), HOME], "{format:?}");

        gui.act_and_settle(window, |display| display.click(window, VOLUME_TAB));
        gui.display.click(window, STEP_FIELD);
        gui.act_and_settle(window, |display| _ = display.xdotool("key ctrl+a 5 space Return"));
        assert_eq!(received("space"), [SPACE, HOME], "{format:?}");
        hosted.close();
    }
}

#[test]
fn a_scale_that_comes_before_the_window_is_used() {
    let gui = gui(&["-screen", "0", "2000x1400x24"]);
    for format in Format::ALL {
        let (mut hosted, parent) = (Hosted::new(format), gui.display.window(0));
        hosted.open(parent, Some(2.0));
        assert_eq!(gui.display.size(gui.wait_for_editor(parent)), [1720, 1240], "{format:?}");
        hosted.close();
    }
}

#[test]
fn a_stored_size_is_made_to_fit_the_screen() {
    let gui = gui(&[]);
    gui.display.set_dpi(144);
    for format in Format::ALL {
        let (mut hosted, parent) = (Hosted::new(format), gui.display.window(0));
        hosted.plugin().load_document(&json!({ "format": 1, "window": [9800, 7000] }));
        hosted.open(parent, None);
        let [width, height] = gui.display.size(gui.wait_for_editor(parent));
        assert!(
            (1800..=1900).contains(&width) && (900..1000).contains(&height),
            "{width}x{height}"
        );
        hosted.close();
    }
}

#[test]
fn fifty_editors_leave_no_file_open() {
    let gui = gui(&[]);
    let open_files = || std::fs::read_dir("/proc/self/fd").unwrap().count();
    for format in Format::ALL {
        let (mut hosted, window) = opened(&gui, format);
        hosted.close();
        wait_until("the window is gone", || !gui.display.is_drawn(window));
        let (before, parent) = (open_files(), gui.display.window(0));
        for _ in 0..50 {
            hosted.open(parent, None);
            hosted.idle();
            hosted.close();
        }
        wait_until(&format!("{format:?} has closed its files"), || open_files() <= before);
    }
}

/// How often the threads of this process but the caller's have gone to sleep.
fn context_switches() -> usize {
    let own = std::fs::read_link("/proc/thread-self").unwrap();
    let threads = std::fs::read_dir("/proc/self/task").unwrap().flatten();
    let others = threads.filter(|thread| own.file_name() != Some(&thread.file_name()));
    others.map(|thread| status(thread.file_name().display(), "voluntary_ctxt_switches")).sum()
}

fn wakes_in_half_a_second() -> usize {
    let before = context_switches();
    std::thread::sleep(Duration::from_millis(500));
    context_switches().saturating_sub(before)
}

#[test]
fn an_editor_sleeps_until_the_host_changes_something_or_the_analyser_shows() {
    let gui = gui(&[]);
    for format in Format::ALL {
        let (mut hosted, window) = opened(&gui, format);
        wait_until(&format!("{format:?} sleeps"), || wakes_in_half_a_second() == 0);
        gui.act_and_settle(window, |_| hosted.automate("balance", -1.0));
        wait_until(&format!("{format:?} sleeps again"), || wakes_in_half_a_second() == 0);
        gui.act_and_settle(window, |display| display.click(window, ANALYSER_TAB));
        assert!(wakes_in_half_a_second() > 0, "the count does not see the analyser");
        hosted.close();
    }
}
