//! One history for every view.

use super::*;

impl Rig {
    fn undo_by_keys(&mut self) {
        self.ui.key_press_modifiers(Modifiers::COMMAND, Key::Z);
        self.rest();
    }

    fn can_undo(&self) -> bool {
        self.ui.state().controls.history.can_undo()
    }
}

#[test]
fn an_entry_is_one_gesture_in_any_view() {
    let mut rig = Rig::new(Layout::Stereo, "Balance");
    let gestures: [fn(&mut Rig); 5] = [
        |rig| {
            rig.press(rig.on_slider(100.0));
            (0..9).for_each(|n| rig.send(Event::PointerMoved(rig.on_slider(120.0 + n as f32))));
            rig.release(rig.on_slider(150.0));
        },
        |rig| (0..5).for_each(|_| rig.wheel(rig.on_slider(20.0), 1.0)),
        |rig| ["Presets", "Phone call"].into_iter().for_each(|label| rig.click(label)),
        |rig| {
            rig.click("Hearing");
            rig.enter("1 kHz value", "R 3");
        },
        |rig| {
            rig.click("Curves");
            rig.enter("Level of point 1", "-50");
        },
    ];
    let sound = |rig: &Rig| (rig.host.values(), rig.host.shared.curves());
    let mut sounds = vec![sound(&rig)];
    for gesture in gestures {
        gesture(&mut rig);
        rig.rest();
        assert!(!sounds.contains(&sound(&rig)));
        sounds.push(sound(&rig));
    }
    rig.click("Analyser");
    for expected in sounds.iter().rev().skip(1) {
        rig.undo_by_keys();
        assert_eq!(sound(&rig), *expected);
    }
    assert!(!rig.can_undo());
    for expected in &sounds[1..] {
        rig.click("Redo");
        assert_eq!(sound(&rig), *expected);
    }
    rig.host.gestures();
}

#[test]
fn automation_makes_no_entry_and_is_not_undone() {
    let mut rig = Rig::new(Layout::Stereo, "Balance");
    rig.automate(Id::Width, 0.5);
    rig.drag(rig.on_slider(100.0), rig.on_slider(100.0));
    assert!(!rig.can_undo());
    rig.click("Mono");
    rig.automate(Id::Balance, 0.3);
    rig.undo_by_keys();
    assert_eq!([Id::Mono, Id::Balance, Id::Width].map(|id| rig.value(id)), [0.0, 0.3, 0.5]);
}
