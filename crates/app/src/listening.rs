//! The listening test in the window.

use egui::{Align, Button, Key, Layout, Modifiers, ProgressBar, RichText, Role, Ui, vec2};
use evenkeel_editor::{Controls, theme, widgets};
use evenkeel_hearing::procedure::{Answer, Procedure, Stage};
use evenkeel_hearing::words::{self, Prompt};

use super::audio_state::AudioState;
use super::test_sound::{PlayerHandle, TestSound};

const KEYS: [(Answer, Key); 3] = [
    (Answer::Left, Key::ArrowLeft),
    (Answer::Middle, Key::ArrowDown),
    (Answer::Right, Key::ArrowRight),
];

pub(super) struct ListeningTest {
    procedure: Procedure,
    /// A new question takes the focus, so that a screen reader reads it.
    is_question_new: bool,
}

impl ListeningTest {
    pub fn start(audio_state: &AudioState, controls: &Controls) -> Self {
        let procedure = Procedure::new(controls.values.bands_in_use(), fastrand::u64(..));
        // Neither of these can fail.
        let _ = PlayerHandle::play_now(&audio_state.test_sound, TestSound::Off);
        let _ = PlayerHandle::play_now(&audio_state.trials, TestSound::Trial(procedure.stimulus()));
        Self { procedure, is_question_new: true }
    }

    /// Returns whether the test is still running.
    pub fn show(&mut self, ui: &mut Ui, audio_state: &AudioState, controls: &mut Controls) -> bool {
        let ui = &mut theme::card(ui, ui.max_rect());
        let prompt = words::prompt(&self.procedure);
        // A key that is held down answers once.
        let pressed = |ui: &Ui, wanted| {
            ui.input(|input| input.events.iter().any(|event| matches!(*event, egui::Event::Key { key, pressed: true, repeat: false, modifiers: Modifiers::NONE, .. } if key == wanted)))
        };
        let mut back = pressed(ui, Key::Backspace);
        let mut stop = pressed(ui, Key::Escape);
        let mut answer = None;
        ui.horizontal(|ui| {
            ui.heading("Listening test");
            widgets::right_aligned(ui, 110.0, |ui| {
                back |= ui.add_enabled(self.procedure.can_go_back(), Button::new("Back")).clicked();
                stop |= ui.button("Stop").clicked();
            });
        });
        let [done, all] = self.procedure.progress();
        let bar = ProgressBar::new(done as f32 / all as f32).desired_height(6.0);
        // The question has the count, and a screen reader would talk over the sound with this.
        let bar = ui.add(bar.fill(theme::ACCENT));
        ui.ctx().accesskit_node_builder(bar.id, |node| node.set_hidden());

        let area = ui.available_rect_before_wrap();
        let (text, keys) = theme::split_top(area, area.height() - 160.0);
        let centred = |ui: &mut Ui, rect| {
            ui.new_child(
                egui::UiBuilder::new().max_rect(rect).layout(Layout::top_down(Align::Center)),
            )
        };
        let text = &mut centred(ui, text);
        text.add_space(if prompt.detail.len() > 1 { 16.0 } else { 130.0 });
        let question = widgets::focusable_label(text, theme::readout(&prompt.question));
        let description = spoken_detail(&prompt);
        text.ctx().accesskit_node_builder(question.id, |node| {
            // Orca reads neither a label's description nor a change of its text.
            node.set_role(Role::Heading);
            node.set_label(prompt.question.as_str());
            node.clear_value();
            node.set_description(description);
        });
        if std::mem::take(&mut self.is_question_new) {
            question.request_focus();
        }
        text.add_space(4.0);
        prompt.detail.into_iter().for_each(|line| _ = text.label(line));

        let keys = &mut centred(ui, keys);
        keys.columns(3, |columns| {
            for ((ui, name), (meaning, key)) in columns
                .iter_mut()
                .zip(prompt.choices)
                .zip(KEYS)
                .filter(|((_, name), _)| !name.is_empty())
            {
                let button = Button::new(RichText::new(name).size(22.0));
                if ui.add_sized(vec2(ui.available_width(), 80.0), button).clicked()
                    || pressed(ui, key)
                {
                    answer = Some(meaning);
                }
            }
        });
        keys.label(theme::weak("Click, or use the left, down and right arrow keys."));
        if prompt.can_skip && keys.button("I hear nothing").clicked() {
            answer = Some(Answer::Skip);
        }

        match answer {
            Some(answer) => self.procedure.answer(answer),
            None if back => self.procedure.go_back(),
            None if stop => {
                controls.notify(Ok("The test was stopped, and nothing has changed.".to_owned()))
            }
            None => return true,
        }
        if self.procedure.stage() == Stage::Kept {
            words::changes(&self.procedure).for_each(|(id, value)| controls.set(id, value));
            controls.notify(Ok(words::prompt(&self.procedure).question));
        }
        self.is_question_new = true;
        let is_running = !stop && self.procedure.stage() != Stage::Kept;
        let _ = PlayerHandle::play_now(
            &audio_state.trials,
            if is_running { TestSound::Trial(self.procedure.stimulus()) } else { TestSound::Off },
        );
        ui.ctx().request_repaint();
        is_running
    }
}

/// What a screen reader says after the question: the detail, and what each key does.
fn spoken_detail(prompt: &Prompt) -> String {
    let keys = ["Left", "Down", "Right"].into_iter().zip(prompt.choices);
    let keys = keys.filter(|(_, choice)| !choice.is_empty());
    let keys = keys.map(|(key, choice)| format!("{key} arrow: {choice}"));
    let skip = prompt.can_skip.then(|| "If you hear nothing, Tab to that button".to_owned());
    let lines = prompt.detail.iter().cloned().chain(keys).chain(skip);
    lines.map(|line| line.trim_end_matches('.').to_owned()).collect::<Vec<_>>().join(". ")
}
