//! The editor in real windows, under Xvfb.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use rig::clap::Clap;
use rig::command::{Run, at_home, heap_in_use, own_status, quiet, wait_until};
use rig::gui::{ANALYSER_TAB, CENTRE, GuiFixture, HALF_RIGHT};
use rig::jack::Jack;
use rig::lv2::{Editor, Lv2, UiMessage, uri};
use rig::signal::{assert_close, noise, rms};
use rig::{Plugin, Process, RATE, allocations};

use crate::gui;

#[test]
fn in_jalv_it_draws_at_once_and_a_drag_changes_the_sound() {
    let GuiFixture { display, home, .. } = &gui(&[]);
    let jack = Jack::start(home, 1024);
    let _manager = quiet(at_home("openbox", home).env("DISPLAY", &display.name)).start();
    let _tone = quiet(&mut jack.client("jack_simple_client")).start();
    let _jalv = quiet(jack.client("jalv.gtk3").env("DISPLAY", &display.name)).arg(uri(2)).start();
    let window = display.editor();
    for input in ["in_fl", "in_fr"] {
        jack.connect("jack_simple_client:output1", &format!("Evenkeel Stereo Balance:{input}"));
    }
    display.drag(window, CENTRE, HALF_RIGHT);
    display.xdotool("mouseup 1");
    wait_until("the left side is at 0.291667", || {
        let heard =
            jack.record(&["Evenkeel Stereo Balance:out_fl", "Evenkeel Stereo Balance:out_fr"]);
        (rms(&heard[0]) / rms(&heard[1]) - 0.291_667).abs() < 1e-4
    });
}

#[test]
fn lv2_edits_reach_the_host_on_its_own_thread_in_pairs_and_automation_is_shown() {
    let gui = gui(&[]);
    let (mut plugin, parent) = (Lv2::new(uri(2), RATE), gui.display.window(0));
    let mut editor = Editor::open(&plugin, parent).unwrap();
    assert_eq!(gui.wait_for_editor(parent), editor.window);
    gui.act_and_settle(editor.window, |_| editor.port_event(4, 1.0));

    gui.display.drag(editor.window, CENTRE, HALF_RIGHT);
    let mut sent = Vec::new();
    wait_until("the port is at 0.5", || {
        sent.extend(editor.idle(&mut plugin));
        plugin.control("balance") == 0.5
    });
    assert_eq!(sent[0], UiMessage::Touch(0, true));
    assert!(sent[1..].iter().all(|sent| matches!(sent, UiMessage::Value(0, _))), "{sent:?}");
    assert_eq!(editor.close(), [UiMessage::Touch(0, false)]);
}

#[test]
fn with_the_analyser_open_the_audio_thread_allocates_nothing() {
    let gui = gui(&[]);
    let (mut plugin, parent) = (Lv2::new(uri(2), RATE), gui.display.window(0));
    let _editor = Editor::open(&plugin, parent).unwrap();
    let _idle_one = Editor::open(&plugin, gui.display.window(950)).unwrap();
    let window = gui.wait_for_editor(parent);
    gui.act_and_settle(window, |display| display.click(window, ANALYSER_TAB));
    let (input, mut output, silent) =
        (noise(2, 4096), noise(2, 4096), gui.display.screenshot(window));
    wait_until("the spectrum moves", || {
        assert_eq!(allocations::during(|| plugin.run_into(&input, &mut output, 0..4096)), 0);
        gui.display.screenshot(window) != silent
    });
}

#[test]
fn two_clap_editors_open_and_close_50_times_during_playback() {
    let gui = gui(&[]);
    let (mut plugins, parents) =
        ([Clap::stereo(), Clap::stereo()], [0, 950].map(|left| gui.display.window(left)));
    let [(first_audio, first), (second_audio, second)] =
        plugins.each_mut().map(|plugin| (&mut plugin.audio, &mut plugin.main));
    let (mut mains, is_over) = ([first, second], AtomicBool::new(false));
    let rounds = std::thread::scope(|scope| {
        for audio in [first_audio, second_audio] {
            scope.spawn(|| {
                audio.set(&[("balance", 0.5)]);
                while !is_over.load(Ordering::Relaxed) {
                    assert_close(&audio.settled_gains(), &[0.291_667, 1.0], 1e-6);
                    std::thread::sleep(Duration::from_millis(5));
                }
            });
        }
        let round = |_| {
            for (main, parent) in mains.iter_mut().zip(parents) {
                assert_eq!(main.open_editor(parent), Some([860, 620]));
            }
            for (main, parent) in mains.iter_mut().zip(parents) {
                gui.wait_for_editor(parent);
                main.idle();
                main.close_editor();
                wait_until("the window is gone", || !gui.display.is_drawn(parent));
            }
            let open_files = std::fs::read_dir("/proc/self/fd").unwrap().count();
            [heap_in_use() / 1024, own_status("Threads"), open_files]
        };
        let rounds = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            (0..50).map(round).collect::<Vec<_>>()
        }));
        is_over.store(true, Ordering::Relaxed);
        rounds.unwrap()
    });
    // The least of ten rounds leaves out a thread that is still ending. The allowances, for 60
    // openings, are the allocator's own drift: a keymap alone is 53 KiB.
    let allowed = [("heap KiB", 120), ("threads", 0), ("open files", 0)];
    for (figure, (name, allowance)) in allowed.into_iter().enumerate() {
        let all: Vec<usize> = rounds.iter().map(|round| round[figure]).collect();
        let [early, late] = [10, 40].map(|from| *all[from..from + 10].iter().min().unwrap());
        assert!(late <= early + allowance, "{name} grew: {all:?}");
    }
}

#[test]
fn the_window_keeps_its_size_in_the_state() {
    let gui = gui(&[]);
    let (mut first, mut second, parent) = (Clap::stereo(), Clap::stereo(), gui.display.window(0));
    first.main.open_editor(parent).unwrap();
    gui.wait_for_editor(parent);
    first.main.resize_editor([900, 660]);
    wait_until("the size is stored", || {
        first.document()["window"] == serde_json::json!([900, 660])
    });
    first.main.close_editor();
    assert!(second.load(&first.save()));
    assert_eq!(second.main.open_editor(parent), Some([900, 660]));
    second.main.close_editor();
}

#[test]
fn in_clap_an_edited_table_marks_the_project_and_outlives_its_file() {
    let gui = gui(&[]);
    // The path and the level are then typed on other keys than in the fallback layout.
    gui.display.use_keyboard("de");
    let (mut first, mut second, parent) = (Clap::stereo(), Clap::stereo(), gui.display.window(0));
    first.main.open_editor(parent).unwrap();
    let window = gui.wait_for_editor(parent);
    first.main.idle();
    assert_eq!(first.main.dirty_marks(), 0);
    gui.open_edit_and_delete_a_file(window);
    first.main.idle();
    assert_eq!(first.main.dirty_marks(), 1);
    first.main.close_editor();
    first.set(&[("volume_index", 20.0)]);
    assert_close(&first.gains(), &[0.1; 2], 1e-7);
    assert!(second.load(&first.save()));
    rig::signal::assert_same_bits(
        &second.run(&noise(2, 999)),
        &first.run(&noise(2, 999)),
        "reopened",
    );
}

/// As Ardour and Qtractor run a mono plugin on a stereo track.
#[test]
fn a_curve_edit_reaches_every_copy_and_no_other_instance() {
    let gui = gui(&[]);
    let [mut first, mut copy, mut other] = [(); 3].map(|()| Lv2::new(uri(1), RATE));
    let parent = gui.display.window(0);
    let mut editor = Editor::open(&first, parent).unwrap();
    gui.open_edit_and_delete_a_file(gui.wait_for_editor(parent));
    for _ in 0..2 {
        editor.idle(&mut first);
        editor
            .atoms()
            .iter()
            .for_each(|atom| assert_eq!(allocations::during(|| copy.deliver(atom)), 0));
    }
    let gains = [&mut first, &mut copy, &mut other].map(|plugin| plugin.gains()[0]);
    assert_close(&gains, &[0.501_187, 0.501_187, 1.0], 1e-6);
}
