//! The editor under other keyboard layouts. Keys are given by their X11 codes, as fingers press
//! them: 24 is Q on a US keyboard, 38 is A, and 52 is Z.

use rig::Format;
use rig::command::wait_until;
use rig::gui::HALF_RIGHT;

use crate::gui;

#[test]
fn a_field_follows_the_layout_with_its_dead_keys_and_ctrl_q_closes_nothing() {
    let gui = gui(&[]);
    // Each presses Ctrl+Q and Ctrl+A, and then types. The Russian one also copies and pastes.
    for (format, layout, keys, name) in [
        (Format::Clap, "fr", "ctrl+38 ctrl+24 24 34 26 shift+34 31 shift+14", "aêï5"),
        (Format::Vst3, "de", "ctrl+24 ctrl+38 29 21 shift+26 108+24 47", "zÉ@ö"),
        (Format::Lv2, "ru", "ctrl+24 ctrl+38 52 38 ctrl+38 ctrl+54 ctrl+55 ctrl+55", "яфяф"),
        (Format::Clap, "il", "ctrl+24 ctrl+38 38 57 28 45 45 BackSpace", "שמאל"),
    ] {
        gui.display.use_keyboard(layout);
        let (mut hosted, window) = gui.open(format);
        assert_eq!(gui.name_a_preset(window, &format!("key --delay 100 {keys}")), name);
        hosted.close();
    }
}

#[test]
fn undo_and_redo_follow_a_layout_that_changes_while_the_editor_is_open() {
    let gui = gui(&[]);
    let (mut hosted, window) = gui.open(Format::Clap);
    gui.open_edit_and_delete_a_file(window);
    hosted.automate("volume_index", 20.0);
    for (layout, z, y) in [("fr", 25, 29), ("de", 29, 52), ("ru", 52, 29)] {
        gui.display.use_keyboard(layout);
        for redo in [format!("ctrl+{y}"), format!("ctrl+shift+{z}")] {
            for (keys, gain) in [(format!("ctrl+{z}"), 0.031_623), (redo, 0.1)] {
                gui.display.xdotool(&format!("key {keys}"));
                wait_until(&format!("{keys} in {layout} gives {gain}"), || {
                    (hosted.plugin().settled_gains()[0] - gain).abs() < 1e-5
                });
            }
        }
    }
    hosted.close();
}

#[test]
fn what_happens_to_the_keyboard_in_another_window_is_followed() {
    let gui = gui(&[]);
    let (mut hosted, window) = gui.open(Format::Clap);
    let other = gui.display.window(950);
    let [leave, come_back] = [other, window].map(|to| format!("windowfocus --sync {to}"));
    let shift = format!("key ctrl+38 keydown 50 {leave} keyup 50 {come_back} key 14");
    assert_eq!(gui.name_a_preset(window, &shift), "5");

    // The second layout is in use while the right Alt is down. xdotool would undo a lasting switch.
    gui.display.use_keyboard("us,ru -option grp:switch");
    let switch = format!("key ctrl+38 52 {leave} keydown 108 {come_back} key 52 keyup 108");
    assert_eq!(gui.name_a_preset(window, &switch), "zя");
    hosted.close();
}

#[test]
fn shift_counts_in_the_click_that_takes_the_focus() {
    let gui = gui(&[]);
    let (mut hosted, window) = gui.open(Format::Clap);
    gui.act_and_settle(window, |display| {
        display.point(window, HALF_RIGHT);
        display.xdotool("keydown shift mousedown 1 sleep 0.3 mouseup 1 keyup shift");
    });
    // A fine drag does not jump to the pointer.
    assert_eq!(hosted.plugin().settled_gains(), [1.0, 1.0]);
    hosted.close();
}

#[test]
fn keys_that_the_host_passes_in_follow_the_layout_too() {
    let gui = gui(&[]);
    gui.display.use_keyboard("fr");
    let (mut hosted, window) = gui.open(Format::Lv2);
    // xdotool sends events of its own only to a window that lacks the focus.
    let other = gui.display.window(950);
    let keys = format!("key ctrl+24 windowfocus --sync {other} key --window {window} 24 25");
    assert_eq!(gui.name_a_preset(window, &format!("{keys} windowfocus --sync {window}")), "az");
    hosted.close();
}
