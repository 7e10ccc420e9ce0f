//! No edit is lost or changed on its way to the host, and no call to the editor ends that host.

use rig::command::wait_until;
use rig::gui::{CENTRE, HALF_RIGHT};
use rig::hosted::Hosted;
use rig::signal::assert_close;
use rig::vst3::{Vst3, Vst3Editor};
use rig::{EditEvent, Format, Process, RATE};

use crate::gui;

#[test]
fn the_editor_edits_the_base_of_a_modulated_value() {
    let gui = gui(&[]);
    let (mut hosted, parent) = (Hosted::new(Format::Clap), gui.display.window(0));
    let Hosted::Clap(plugin) = &mut hosted else { unreachable!() };
    plugin.audio.modulate("balance", 0.5);
    plugin.set(&[("balance_curve", 1.0)]);
    plugin.gains();
    hosted.open(parent, None);
    let window = gui.wait_for_editor(parent);
    gui.display.point(window, CENTRE);
    gui.act_and_settle(window, |display| _ = display.xdotool("click 5"));
    hosted.close();
    let mut reopened = Format::Clap.stereo();
    assert!(reopened.load(&hosted.plugin().save()));
    assert_close(&reopened.gains(), &[1.0, 0.99], 1e-6);
    assert_close(&hosted.plugin().settled_gains(), &[0.51, 1.0], 1e-6);
}

#[test]
fn an_edit_waits_while_a_clap_hosts_queue_is_full() {
    let gui = gui(&[]);
    let (mut hosted, parent) = (Hosted::new(Format::Clap), gui.display.window(0));
    hosted.open(parent, None);
    let window = gui.wait_for_editor(parent);
    gui.act_and_settle(window, |display| display.click(window, HALF_RIGHT));
    let mut told = Vec::new();
    for is_full in [true, false] {
        let Hosted::Clap(plugin) = &mut hosted else { unreachable!() };
        plugin.audio.is_queue_full = is_full;
        told.extend(hosted.idle_and_play().into_iter().filter(|event| *event != EditEvent::Dirty));
    }
    assert_eq!(told, [EditEvent::Begin, EditEvent::Value(0.75), EditEvent::End]);
    hosted.close();
}

/// The rig's handler asserts that it is called on the host's thread.
#[test]
fn vst3_edits_come_by_a_run_loop_that_is_only_on_the_hosts_context() {
    let gui = gui(&[]);
    let (mut plugin, parent) = (Vst3::new(2, RATE), gui.display.window(0));
    // SAFETY: the window and the plugin outlive the editor.
    let editor = unsafe { Vst3Editor::open_with(&plugin, parent as _, None, true) };
    let window = gui.wait_for_editor(parent);
    gui.act_and_settle(window, |display| display.click(window, HALF_RIGHT));
    wait_until("the host is told", || editor.idle(&mut plugin).contains(&EditEvent::Value(0.75)));
}

#[test]
fn no_sloppy_call_to_the_editor_ends_the_host() {
    let gui = gui(&[]);
    let parent = Some(gui.display.window(0));
    assert!((0..4).all(|seed| rig::clap::sloppy::survives(seed, 500, parent)));
    assert!((0..3).all(|seed| rig::vst3::sloppy::survives(seed, 700, parent)));
}
