//! The balance slider, and the habits that every control shares.

use egui::Role;

use super::*;

fn stereo() -> Rig {
    Rig::new(Layout::Stereo, "Balance")
}

impl Rig {
    pub(super) fn on_slider(&self, position: f32) -> Pos2 {
        let track = self.ui.get_by_role_and_label(Role::Slider, "Balance").rect().shrink(12.0);
        track.left_center() + vec2(track.width() * position / 200.0, 0.0)
    }

    fn position(&self) -> f32 {
        ((self.value(Id::Balance) + 1.0) * 1e4).round() / 100.0
    }
}

#[test]
fn a_pointer_snaps_from_95_to_105_and_no_further() {
    let mut rig = stereo();
    for (to, lands) in [(95.0, 100.0), (94.0, 94.0), (105.0, 100.0), (106.0, 106.0)] {
        rig.drag(rig.on_slider(30.0), rig.on_slider(to));
        assert_eq!((rig.position(), rig.host.gestures()), (lands, 1));
    }
}

#[test]
fn a_drag_goes_through_the_centre_without_sticking() {
    let mut rig = stereo();
    rig.press(rig.on_slider(80.0));
    for position in (81..=120).map(|position| position as f32) {
        rig.send(Event::PointerMoved(rig.on_slider(position)));
        assert_eq!(
            rig.position(),
            if (95.0..=105.0).contains(&position) { 100.0 } else { position }
        );
    }
    rig.release(rig.on_slider(120.0));
    assert_eq!(rig.host.gestures(), 1);
}

#[test]
fn nothing_but_the_pointer_snaps() {
    let mut rig = stereo();
    for (position, key, by) in [(99.0, Key::ArrowLeft, -1.0), (101.0, Key::ArrowRight, 1.0)] {
        rig.automate(Id::Balance, 0.0);
        rig.enter("Position value", &position.to_string());
        assert_eq!((rig.position(), rig.host.gestures()), (position, 1));

        rig.automate(Id::Balance, 0.0);
        rig.drag(rig.on_slider(100.0), rig.on_slider(100.0));
        rig.key(key);
        assert_eq!(rig.position(), position);

        rig.automate(Id::Balance, 0.0);
        rig.wheel(rig.on_slider(20.0), by);
        assert_eq!(rig.position(), position);

        rig.automate(Id::Balance, 0.0);
        rig.send(Event::ModifiersChanged(Modifiers::SHIFT));
        rig.drag(rig.on_slider(100.0), rig.on_slider(100.0 + 7.0 * by));
        rig.send(Event::ModifiersChanged(Modifiers::NONE));
        assert_eq!(rig.position(), position);

        rig.host.gestures();
        rig.automate(Id::Balance, -by / 100.0);
        assert_eq!((rig.position(), rig.host.gestures()), (200.0 - position, 0));
        assert_eq!(
            rig.ui.get_by_label("Position value").value(),
            Some((200.0 - position).to_string())
        );
    }
}

#[test]
fn closing_in_mid_drag_ends_the_gesture() {
    let mut rig = stereo();
    rig.press(rig.on_slider(150.0));
    assert_eq!(*rig.host.edits.lock(), [Edit::Begin(Id::Balance), Edit::Set(Id::Balance, 0.5)]);
    drop(rig.ui);
    assert_eq!(rig.host.gestures(), 1);
}

#[test]
fn a_typed_difference_between_the_ears_moves_the_slider() {
    let mut rig = stereo();
    for (typed, right_above) in [("L 3", -3.0), ("6 dB", -6.0), ("+0,5", 0.5), ("right 12dB", 12.0)]
    {
        rig.enter("Louder ear value", typed);
        let [left, right] = rig.gains();
        assert!((20.0 * (right / left).log10() - right_above).abs() < 0.01, "{typed}");
    }
    rig.enter("Louder ear value", "loud");
    assert!(rig.shows("Louder ear must be") && rig.host.gestures() == 4);
}

#[test]
fn sliders_and_numbers_take_the_wheel_and_the_arrows() {
    use Role::{Slider, TextInput};
    for (view, role, id) in [
        ("Balance", Slider, Id::Balance),
        ("Balance", Slider, Id::CurveExponent),
        ("Balance", TextInput, Id::Fade),
        ("Volume", Slider, Id::VolumeIndex),
        ("Volume", TextInput, Id::VolumeSteps),
        ("Volume", Slider, Id::MasterVolume),
        ("Volume", Slider, Id::TrackLeft),
        ("Volume", Slider, Id::TrackRight),
        ("Volume", Slider, Id::RampMs),
    ] {
        let mut rig = Rig::new(Layout::Quad, view);
        let param = id.param();
        if id == Id::CurveExponent {
            rig.automate(Id::BalanceCurve, 4.0);
        }
        let name = format!("{}{}", param.name, if role == TextInput { " value" } else { "" });
        let pos = rig.ui.get_by_role_and_label(role, &name).rect().center();
        rig.wheel(pos, -1.0);
        let nudged = rig.value(id);
        assert!(nudged < param.default, "{name}");
        rig.automate(id, param.default);
        rig.ui.get_by_role_and_label(role, &name).focus();
        rig.rest();
        rig.key(Key::ArrowDown);
        assert_eq!((rig.value(id), rig.host.gestures()), (nudged, 2), "{name}");
    }
}

#[test]
fn a_double_click_centres_the_balance() {
    let mut rig = stereo();
    rig.double_click(rig.on_slider(30.0));
    assert_eq!(rig.position(), 100.0);
}

#[test]
fn tab_goes_from_the_slider_to_mono() {
    let mut rig = stereo();
    rig.drag(rig.on_slider(100.0), rig.on_slider(100.0));
    rig.key(Key::Tab);
    rig.key(Key::Space);
    assert_eq!(rig.value(Id::Mono), 1.0);
}

#[test]
fn the_fade_pad_is_there_only_with_rear_speakers_and_moves_both_ways() {
    assert!(!stereo().shows("Balance and fade"));
    let mut rig = Rig::new(Layout::Surround51, "Balance");
    let pad = rig.ui.get_by_label("Balance and fade").rect();
    rig.drag(pad.center(), pad.left_top());
    assert_eq!((rig.value(Id::Balance), rig.value(Id::Fade), rig.host.gestures()), (-1.0, 1.0, 2));
}
