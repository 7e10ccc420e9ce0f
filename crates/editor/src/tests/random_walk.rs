//! Random acts in the editor, with every sample held to the rules of "Never suddenly loud".

use std::collections::VecDeque;

use egui::Role;
use egui_kittest::kittest::{By, NodeT};
use evenkeel_dsp::dsp::Processor;
use evenkeel_dsp::internal::ProcessorExt;
use evenkeel_dsp::volume::Gain;
use evenkeel_engine::state::Curves;

use super::listener::{BLOCK_SECONDS, FORMATS, Listener, preset_of};
use super::*;

/// These would reach the clipboard, a thread or the disk, and change no sound by themselves.
const LEFT_ALONE: [&str; 8] =
    ["Open", "Save", "Copy", "Export", "Audiogram", "Match", "Delete", "Rename"];
/// The bands may raise a frequency by this much, and their start rings a little.
const BANDS_MARGIN_DB: f32 = 1.0;

/// What the rules allow, worked out from the sounds that the editor has shown.
struct Rules {
    values: Values,
    curves: Curves,
    /// Each channel's gain for those, in dB.
    gains: [f32; 2],
    /// The louder side may be 10 dB over this.
    reference: f32,
    /// What each side was allowed in each block, for as long as a ramp from there can last.
    recent: VecDeque<([f32; 2], usize)>,
    heard: [f32; 2],
    /// A change has come since the last block, so a ramp starts from what was heard.
    is_new: bool,
}

fn louder_side(values: &Values, curves: &Curves) -> f32 {
    let settings = curves.settings(&values.with(Id::Mute, 0.0));
    Processor::new(Layout::Stereo, 1.0).peak_gain(&settings).decibels().0.max(-60.0)
}

struct Walk {
    listener: Listener,
    rules: Rules,
    level: f32,
    acts: Vec<String>,
    held_blocks: usize,
}

impl Walk {
    /// Takes in what the editor has changed. `is_direct` is for a drag, the wheel or an arrow key.
    fn observe(&mut self, is_direct: bool) {
        let (host, rules) = (&self.listener.rig.host, &mut self.rules);
        let (values, curves) = (host.values(), host.shared.curves());
        let is_muted = |values: &Values| values.is_on(Id::Mute) && !values.is_on(Id::Bypass);
        let only_unmutes = rules.values.with(Id::Mute, 0.0) == values && rules.curves == curves;
        if is_muted(&rules.values) && !is_muted(&values) && !only_unmutes {
            rules.reference = -60.0;
        }
        let level = louder_side(&values, &curves);
        if is_direct {
            rules.reference += (level - self.level).max(0.0);
        }
        let gains: Vec<Gain> = curves.processor(&values, Layout::Stereo, 1.0).gains().collect();
        rules.gains = [0, 1].map(|side| gains[side].decibels().0);
        rules.reference = rules.reference.min(level);
        rules.is_new |= rules.values != values || rules.curves != curves;
        rules.values = values;
        rules.curves = curves;
        self.level = level;
    }

    fn play(&mut self, blocks: usize) {
        for _ in 0..blocks {
            let rules = &mut self.rules;
            rules.reference = (rules.reference + 15.0 * BLOCK_SECONDS).min(self.level);
            let held = (rules.reference + 10.0 - self.level).min(0.0);
            self.held_blocks += usize::from(held < 0.0);
            let margin = if rules.values.is_on(Id::Bands) { BANDS_MARGIN_DB } else { 0.01 };
            // A cross-fade may wait for another, each warms up, and the delay comes after both.
            let lasts = 2 * (rules.values[Id::RampMs] as usize / 5 + 1) + 14;
            rules.recent.iter_mut().for_each(|entry| entry.1 -= 1);
            rules.recent.push_back((rules.gains.map(|gain| gain + held + margin), lasts));
            if std::mem::take(&mut rules.is_new) {
                rules.recent.push_back((rules.heard.map(|heard| heard + margin), lasts));
            }
            for (side, heard) in self.listener.block().into_iter().enumerate() {
                let allowed = rules.recent.iter().map(|entry| entry.0[side]).fold(-200.0, f32::max);
                let (heard, format) = (Gain(heard).decibels().0, self.listener.format);
                rules.heard[side] = heard;
                let last_acts = &self.acts[self.acts.len().saturating_sub(8)..];
                assert!(
                    heard <= allowed,
                    "{format:?}: {heard} dB, not {allowed}, after {last_acts:?} at {:?}",
                    rules.values
                );
            }
            rules.recent.retain(|entry| entry.1 > 1);
        }
    }

    /// One frame of input, and a little sound unless the host is stopped.
    fn step(&mut self, is_direct: bool, input: impl FnOnce(&mut Rig)) {
        input(&mut self.listener.rig);
        self.listener.rig.ui.step();
        self.observe(is_direct);
        let blocks = self.listener.random.usize(usize::from(is_direct)..4);
        self.play(blocks);
    }

    fn click(&mut self, at: Pos2) {
        self.step(false, |rig| rig.press(at));
        self.step(false, |rig| rig.release(at));
        self.step(false, |_| ());
    }

    /// Any widget of these roles that is on top.
    fn any(&mut self, roles: &'static [Role]) -> Option<(Role, String, Rect)> {
        let ui = &self.listener.rig.ui;
        let found = ui.query_all(
            By::new().predicate(|node| roles.contains(&node.role()) && !node.is_disabled()),
        );
        let describe = |node: egui_kittest::Node| {
            (
                node.accesskit_node().role(),
                node.accesskit_node().label().unwrap_or_default(),
                node.rect(),
            )
        };
        let mut found: Vec<_> = found.map(describe).collect();
        found.retain(|(_, name, _)| !LEFT_ALONE.iter().any(|start| name.starts_with(start)));
        let choice = self.listener.random.choice(found)?;
        self.acts.push(choice.1.clone());
        Some(choice)
    }

    fn use_any_control(&mut self) {
        use Role::*;
        let Some((role, _, rect)) =
            self.any(&[Button, CheckBox, ComboBox, Slider, TextInput, Canvas, Tab])
        else {
            return;
        };
        let random = &mut self.listener.random;
        let [from, to] =
            [(); 2].map(|()| rect.shrink(2.0).lerp_inside(vec2(random.f32(), random.f32())));
        let (way, notches) = (random.u8(..3), f32::from(random.i8(-9..=9)));
        let typed = ["0", "1", "3", "15", "100", "-6", "-40", "L 9", "R 20"][random.usize(..9)];
        match (role, way) {
            (Slider | TextInput, 0) => {
                self.step(true, |rig| rig.wheel(rect.center(), notches));
            }
            (Slider | Canvas, _) => {
                self.step(false, |rig| rig.press(from));
                self.step(true, |rig| rig.send(Event::PointerMoved(to)));
                self.step(true, |rig| rig.release(to));
            }
            (TextInput, _) => {
                self.click(rect.center());
                self.step(false, |rig| rig.send(Event::Text(typed.into())));
                self.step(false, |rig| rig.ui.key_press(Key::Enter));
            }
            _ => self.click(rect.center()),
        }
        if let Some((.., item)) = self.any(&[ListBoxOption]) {
            self.click(item.center());
        }
    }

    fn act(&mut self) {
        let random = &mut self.listener.random;
        let (kind, preset) =
            (random.u8(..14), ["A", "B", "C", "Phone call", "Centre"][random.usize(..5)]);
        let [low, high] = [(); 2].map(|()| -100 * random.i32(0..60));
        let has = |rig: &Rig, label| rig.ui.query_all_by_label(label).next().is_some();
        self.acts.push(format!("act {kind}"));
        match kind {
            0 | 1 => self.step(false, |rig| ["Presets", preset].into_iter().for_each(|label| rig.tap(label))),
            2 => self.step(false, |rig| rig.ui.key_press_modifiers(Modifiers::COMMAND, Key::Z)),
            3 => self.step(false, |rig| rig.ui.key_press_modifiers(Modifiers::COMMAND, Key::Y)),
            4 => self.step(false, |rig| rig.tap(["Volume", "Curves"][low.unsigned_abs() as usize / 100 % 2])),
            5 if has(&self.listener.rig, "Paste…") => {
                self.step(false, |rig| rig.paste(&format!("1, {} dB\n100, {} dB", low / 100, high / 100)));
            }
            6 => self.step(false, |rig| {
                let (path, editor) = (rig.folder.path().join("opened.xml"), rig.ui.state_mut());
                let volume = r#"volume stream="AUDIO_STREAM_MUSIC" deviceCategory="DEVICE_CATEGORY_SPEAKER""#;
                let points = format!("<point>0,{}</point><point>100,{}</point>", low - 300, high - 300);
                std::fs::write(&path, format!("<volumes><{volume}>{points}</volume></volumes>")).unwrap();
                editor.open_curves(&path);
            }),
            _ => self.use_any_control(),
        }
        self.step(false, |rig| rig.key(Key::Escape));
        // The host is stopped through one act in four, and so gets two at once.
        let blocks = [0, 3, 30, 300][self.listener.random.usize(..4)];
        self.play(blocks);
    }
}

#[test]
fn no_walk_through_the_editor_is_suddenly_loud() {
    let acts = std::env::var("EVENKEEL_ACTS").map_or(80, |count| count.parse().unwrap());
    for (seed, format) in (1..).zip(FORMATS) {
        let listener = Listener::at_step_3(format, "Volume");
        listener.add_preset(
            "A",
            &preset_of([-4000, 0], 0, r#", "master_volume": 1, "stream": "music""#),
        );
        listener
            .add_preset("B", &preset_of([0, 0], 100, r#", "master_volume": 0.01, "mute": false"#));
        listener
            .add_preset("C", &preset_of([-6000, 0], 100, r#", "track_left": 0.1, "balance": 0.7"#));
        let (values, curves) = (listener.rig.host.values(), Curves::default());
        let rules = Rules {
            values,
            curves,
            gains: [-40.0; 2],
            reference: -40.0,
            recent: VecDeque::new(),
            heard: [-40.0; 2],
            is_new: false,
        };
        let mut walk = Walk { listener, rules, level: -40.0, acts: Vec::new(), held_blocks: 0 };
        walk.listener.random.seed(seed);
        (0..acts).for_each(|_| walk.act());
        assert!(walk.held_blocks > 500, "{format:?} met too few rises: {}", walk.held_blocks);

        // All that was held back arrives.
        walk.play(1500);
        let Walk { mut listener, rules: Rules { values, curves, .. }, .. } = walk;
        let mut settled = [[1.0; 4000]; 2];
        curves
            .processor(&values, Layout::Stereo, super::listener::RATE as f64)
            .process_in_place(&mut settled);
        for (heard, side) in listener.block().into_iter().zip(settled) {
            assert!((heard - side[3999].abs()).abs() <= 1e-3 * heard, "{format:?} ends at {heard}");
        }
    }
}
