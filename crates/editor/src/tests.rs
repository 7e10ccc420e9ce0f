//! The editor under a simulated pointer and keyboard, with a real engine behind it.

mod balance;
mod curves;
mod devices;
mod gestures;
mod hearing;
mod law;
mod layout;
mod listener;
mod presets;
mod random_walk;
mod rises;
mod undo;
mod views;

use std::sync::Arc;

use egui::{Event, Key, Modifiers, MouseWheelUnit, PointerButton, Pos2, TouchPhase};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use evenkeel_dsp::dsp::Layout;
use evenkeel_engine::params::{Id, PARAMS, Values};
use evenkeel_engine::{Change, Engine, Hosting, Shared};
use parking_lot::Mutex;

use super::*;

const FULL_SIZE: egui::Vec2 = vec2(860.0, 620.0);

#[derive(Default)]
struct RecordingHost {
    shared: Shared,
    values: Mutex<Values>,
    edits: Mutex<Vec<Edit>>,
}

impl Host for RecordingHost {
    fn shared(&self) -> &Shared {
        &self.shared
    }

    fn values(&self) -> Values {
        *self.values.lock()
    }

    fn change(&self, change: &Change) {
        self.shared.change(change);
    }

    fn send(&self, edit: Edit) {
        if let Edit::Set(id, value) = edit {
            self.values.lock().set(id, value);
        }
        self.edits.lock().push(edit);
    }
}

impl RecordingHost {
    /// Checks that gestures pair up and hold every change, and counts those since the last call.
    #[track_caller]
    fn gestures(&self) -> usize {
        let mut open = Vec::new();
        let mut count = 0;
        for edit in self.edits.lock().drain(..) {
            match edit {
                Edit::Begin(id) if !open.contains(&id) => open.push(id),
                Edit::End(id) if open.contains(&id) => {
                    open.retain(|&other| other != id);
                    count += 1;
                }
                Edit::Set(id, _) if open.contains(&id) => {}
                Edit::Curves => {}
                _ => panic!("{edit:?} is out of place"),
            }
        }
        assert_eq!(open, [], "gestures were left open");
        count
    }
}

struct Rig {
    ui: Harness<'static, Editor>,
    host: Arc<RecordingHost>,
    engine: Engine,
    folder: tempfile::TempDir,
}

impl Rig {
    fn new(layout: Layout, view: &str) -> Self {
        let shared = Shared::default();
        let engine = Engine::new(&shared, layout.into(), 48_000.0, Hosting::Ports);
        Self::around(shared, engine, view)
    }

    fn around(shared: Shared, engine: Engine, view: &str) -> Self {
        let host = Arc::new(RecordingHost { shared, ..RecordingHost::default() });
        let folder = tempfile::tempdir().unwrap();
        let mut editor = Editor::new(host.clone(), None);
        editor.presets = PresetsMenu::new(Presets(Ok(folder.path().join("presets"))));
        let builder =
            Harness::builder().with_size(FULL_SIZE).with_step_dt(0.02).with_max_steps(100);
        let ui = builder.build_ui_state(|ui, editor: &mut Editor| editor.ui(ui), editor);
        let mut rig = Self { ui, host, engine, folder };
        rig.click(view);
        rig
    }

    fn value(&self, id: Id) -> f32 {
        self.host.values()[id]
    }

    fn automate(&mut self, id: Id, value: f32) {
        self.host.values.lock().set(id, value);
        self.rest();
    }

    /// Lets so much time pass that the next click is not a double one.
    fn rest(&mut self) {
        self.ui.run_steps(32);
    }

    /// A click with no rest after it.
    fn tap(&mut self, label: &str) {
        self.ui.query_all_by_label(label).next().unwrap_or_else(|| panic!("no {label}")).click();
        self.ui.run_steps(3);
    }

    fn click(&mut self, label: &str) {
        self.tap(label);
        self.rest();
    }

    fn paste(&mut self, text: &str) {
        self.click("Paste…");
        self.fill("Pasted text", text);
        self.ui.run_steps(3);
        self.click("Use this text");
    }

    fn in_dialog(&mut self, button: &str, file: &str) {
        self.click(button);
        self.enter("Path", self.folder.path().join(file).to_str().unwrap());
    }

    fn shows(&self, text: &str) -> bool {
        self.ui.query_all_by_label_contains(text).next().is_some()
    }

    fn send(&mut self, event: Event) {
        self.ui.event(event);
        self.ui.step();
    }

    fn button(&mut self, pos: Pos2, button: PointerButton, pressed: bool) {
        self.send(Event::PointerMoved(pos));
        self.send(Event::PointerButton { pos, button, pressed, modifiers: Modifiers::NONE });
    }

    fn press(&mut self, at: Pos2) {
        self.button(at, PointerButton::Primary, true);
    }

    fn release(&mut self, at: Pos2) {
        self.button(at, PointerButton::Primary, false);
    }

    fn drag(&mut self, from: Pos2, to: Pos2) {
        self.press(from);
        self.release(to);
        self.rest();
    }

    fn double_click(&mut self, at: Pos2) {
        for _ in 0..2 {
            self.press(at);
            self.release(at);
        }
        self.rest();
    }

    fn wheel(&mut self, over: Pos2, notches: f32) {
        self.send(Event::PointerMoved(over));
        self.send(Event::MouseWheel {
            unit: MouseWheelUnit::Line,
            delta: vec2(0.0, notches),
            modifiers: Modifiers::NONE,
            phase: TouchPhase::Move,
            source: egui::MouseWheelSource::Unknown,
        });
    }

    fn key(&mut self, key: Key) {
        self.ui.key_press(key);
        self.ui.run_steps(2);
    }

    fn fill(&mut self, field: &str, text: &str) {
        self.click(field);
        self.ui.key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.send(Event::Text(text.to_owned()));
    }

    fn enter(&mut self, field: &str, text: &str) {
        self.fill(field, text);
        self.key(Key::Enter);
        self.rest();
    }

    /// Plays a block through the engine, with the host's present values.
    fn play(&mut self, mut sides: [Vec<f32>; 2]) -> [Vec<f32>; 2] {
        let values = self.host.values();
        self.engine.read_ports(|index| values[PARAMS[index].id], |_, value| value);
        self.engine.process_in_place(&mut sides.each_mut().map(Vec::as_mut_slice));
        sides
    }

    /// The gains once any ramp or rise is over.
    fn gains(&mut self) -> [f32; 2] {
        self.engine.reset();
        self.play([vec![1.0; 2000], vec![1.0; 2000]]).map(|side| side[1999])
    }
}
