//! No gesture raises the level unless that is what it is for.

use egui::Role::{self, Button, CheckBox, ComboBox, Slider, TextInput};

use super::*;

/// Step 5 of 15 with every gain down, so that whatever falls back to a default is louder.
fn quiet(view: &str) -> Rig {
    let mut rig = Rig::new(Layout::Stereo, view);
    for (id, value) in [
        (Id::VolumeSteps, 0.0),
        (Id::VolumeIndex, 33.0),
        (Id::MasterVolume, 0.5),
        (Id::TrackLeft, 0.5),
        (Id::TrackRight, 0.5),
    ] {
        rig.host.values.lock().set(id, value);
    }
    rig.rest();
    rig
}

impl Rig {
    fn centre_of(&self, role: Role, name: &str) -> Pos2 {
        self.ui.get_by_role_and_label(role, name).rect().center()
    }

    /// How many dB the louder side rises at the worst moment of `gesture`.
    fn rise(&mut self, gesture: impl FnOnce(&mut Self)) -> f32 {
        let mut values = self.host.values();
        let curves = self.host.shared.curves();
        let loudest = |values: &Values| {
            let processor = curves.processor(values, Layout::Stereo, 48_000.0);
            processor.gains().fold(1e-9, |loudest, gain| gain.0.max(loudest))
        };
        let before = loudest(&values);
        self.host.edits.lock().clear();
        gesture(self);
        self.rest();
        let mut peak = before;
        for edit in self.host.edits.lock().iter() {
            if let Edit::Set(id, value) = *edit {
                values.set(id, value);
                peak = peak.max(loudest(&values));
            }
        }
        20.0 * (peak / before).log10()
    }
}

#[test]
fn a_double_click_in_a_number_selects_it() {
    let mut rig = quiet("Volume");
    for name in ["Volume steps", "Master volume", "Track left", "Track right", "Ramp time", "Step"]
    {
        let before = rig.host.values();
        let pos = rig.centre_of(TextInput, &format!("{name} value"));
        rig.double_click(pos);
        assert_eq!(rig.host.values(), before, "{name}");
    }
    rig.send(Event::Text("3".to_owned()));
    rig.key(Key::Enter);
    assert!(rig.shows("step 3 of 15"));
}

#[test]
fn a_double_click_does_not_reset_a_control_whose_default_is_louder() {
    for id in [Id::VolumeIndex, Id::MasterVolume, Id::TrackLeft, Id::TrackRight] {
        let mut rig = quiet("Volume");
        let rail = rig.ui.get_by_role_and_label(Slider, id.param().name).rect();
        assert_eq!(rig.rise(|rig| rig.double_click(rail.left_center())), 0.0, "{id:?}");
        assert!(rig.value(id) < 0.01, "{id:?}");
    }
    let mut rig = quiet("Volume");
    rig.automate(Id::Stream, 4.0);
    rig.double_click(rig.centre_of(ComboBox, "Stream"));
    assert_eq!(rig.value(Id::Stream), 4.0);
    rig.automate(Id::Mute, 1.0);
    rig.double_click(rig.centre_of(CheckBox, "Mute"));
    assert_eq!(rig.value(Id::Mute), 1.0);
}

#[test]
fn the_wheel_and_the_arrows_never_change_a_switch_or_a_choice() {
    for (view, role, name) in [
        ("Volume", CheckBox, "Bypass"),
        ("Volume", CheckBox, "Mute"),
        ("Volume", CheckBox, "Fixed volume"),
        ("Volume", ComboBox, "Stream"),
        ("Volume", ComboBox, "Device"),
        ("Balance", ComboBox, "Balance curve"),
        ("Balance", Button, "Swap"),
    ] {
        let mut rig = quiet(view);
        for notches in [1.0, -1.0] {
            rig.wheel(rig.centre_of(role, name), notches);
        }
        rig.ui.get_by_role_and_label(role, name).focus();
        rig.rest();
        for key in [Key::ArrowUp, Key::ArrowDown, Key::ArrowRight, Key::ArrowLeft] {
            (0..3).for_each(|_| rig.key(key));
        }
        assert_eq!(rig.host.gestures(), 0, "{name}");
    }
}

#[test]
fn an_arrow_held_on_a_button_does_not_wander_onto_the_volume() {
    let mut rig = quiet("Volume");
    rig.ui.get_by_label("One step down").focus();
    rig.rest();
    assert_eq!(rig.rise(|rig| (0..6).for_each(|_| rig.key(Key::ArrowRight))), 0.0);
}

#[test]
fn the_second_half_of_a_double_click_does_not_fall_through_a_menu() {
    let mut rig = quiet("Volume");
    let rail = rig.ui.get_by_role_and_label(Slider, "Volume index").rect();
    rig.click("Presets");
    let item = rig.ui.get_by_label("Right ear only").rect();
    let over_the_rail = item.intersect(rail.shrink(2.0));
    assert!(over_the_rail.is_positive(), "the menu no longer covers the slider");
    rig.double_click(over_the_rail.center());
    assert_eq!([Id::Balance, Id::VolumeIndex].map(|id| rig.value(id)), [1.0, 33.0]);
}

#[test]
fn a_typing_slip_is_refused_and_not_taken_for_full_volume() {
    let mut rig = quiet("Volume");
    for (name, slip) in [("Step", "55"), ("Master volume", "20"), ("Track left", "6 dB")] {
        rig.enter(&format!("{name} value"), slip);
        assert!(rig.host.gestures() == 0 && rig.shows(&format!("{name} must be")), "{name}");
    }
    let mut rig = quiet("Curves");
    let before = rig.host.shared.curves();
    rig.enter("Level of point 2", "20");
    assert!(rig.host.shared.curves() == before && rig.shows("+20"));
    rig.enter("Level of point 2", "+2");
    assert_ne!(rig.host.shared.curves(), before);
}

#[test]
fn fewer_steps_never_round_the_volume_far_up() {
    let mut rig = quiet("Volume");
    rig.automate(Id::VolumeIndex, 55.0);
    let field = rig.centre_of(TextInput, "Volume steps value");
    assert!(rig.rise(|rig| rig.wheel(field, 1.0)) <= 3.0);
    assert_eq!(rig.value(Id::VolumeSteps), 16.0);
    assert!(rig.rise(|rig| rig.enter("Volume steps value", "1")) <= 3.0);
    assert_eq!(rig.value(Id::VolumeSteps), 1.0);
    rig.enter("Volume steps value", "15");
    assert!(rig.shows("step 8 of 15"), "the visit to 1 has cost the volume");
}

#[test]
fn the_up_arrow_takes_no_point_past_0_db() {
    let mut rig = quiet("Curves");
    let before = rig.host.shared.curves();
    let last = rig.ui.get_by_label("Curve points").rect().right_top() + vec2(-12.0, 10.0);
    rig.drag(last, last);
    rig.key(Key::ArrowUp);
    assert_eq!(rig.host.shared.curves(), before);
    rig.key(Key::ArrowDown);
    assert_ne!(rig.host.shared.curves(), before);
}
