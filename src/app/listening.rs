//! The listening test in the window.

use egui::{Align, Button, Key, Layout, Modifiers, ProgressBar, RichText, Ui, vec2};

use super::live::Live;
use super::test_sound::{Deck, TestSound};
use crate::editor::{Controls, theme, widgets};
use crate::hearing::procedure::{Answer, Procedure, Stage};
use crate::hearing::words;

const KEYS: [(Answer, Key); 3] = [
    (Answer::Left, Key::ArrowLeft),
    (Answer::Middle, Key::ArrowDown),
    (Answer::Right, Key::ArrowRight),
];

pub(super) struct ListeningTest(Procedure);

impl ListeningTest {
    pub fn start(live: &Live, controls: &Controls) -> Self {
        let test = Self(Procedure::new(controls.values.bands_in_use(), fastrand::u64(..)));
        // Neither of these can fail.
        let _ = Deck::play_now(&live.deck, TestSound::Off);
        let _ = Deck::play_now(&live.trials, TestSound::Trial(test.0.stimulus()));
        test
    }

    /// Gives whether it goes on.
    pub fn show(&mut self, ui: &mut Ui, live: &Live, controls: &mut Controls) -> bool {
        let (ui, prompt) = (&mut theme::card(ui, ui.max_rect()), words::prompt(&self.0));
        // A key that is held down answers once.
        let pressed = |ui: &Ui, wanted| {
            ui.input(|input| input.events.iter().any(|event| matches!(*event, egui::Event::Key { key, pressed: true, repeat: false, modifiers: Modifiers::NONE, .. } if key == wanted)))
        };
        let (mut back, mut stop, mut answer) =
            (pressed(ui, Key::Backspace), pressed(ui, Key::Escape), None);
        ui.horizontal(|ui| {
            ui.heading("Listening test");
            widgets::at_right(ui, 110.0, |ui| {
                back |= ui.add_enabled(self.0.can_go_back(), Button::new("Back")).clicked();
                stop |= ui.button("Stop").clicked();
            });
        });
        let [done, all] = self.0.progress();
        ui.add(ProgressBar::new(done as f32 / all as f32).desired_height(6.0).fill(theme::ACCENT));

        let area = ui.available_rect_before_wrap();
        let (text, keys) = theme::above_and_below(area, area.height() - 160.0);
        let centred = |ui: &mut Ui, place| {
            ui.new_child(
                egui::UiBuilder::new().max_rect(place).layout(Layout::top_down(Align::Center)),
            )
        };
        let text = &mut centred(ui, text);
        text.add_space(if prompt.detail.len() > 1 { 16.0 } else { 130.0 });
        text.label(theme::readout(prompt.question));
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
        keys.label(theme::quiet("Click, or use the left, down and right arrow keys."));
        if prompt.can_skip && keys.button("I hear nothing").clicked() {
            answer = Some(Answer::Skip);
        }

        match answer {
            Some(answer) => self.0.answer(answer),
            None if back => self.0.go_back(),
            None if stop => {
                controls.tell(Ok("The test was stopped, and nothing has changed.".to_owned()))
            }
            None => return true,
        }
        if self.0.stage() == Stage::Kept {
            words::changes(&self.0).for_each(|(id, value)| controls.set(id, value));
            controls.tell(Ok(words::prompt(&self.0).question));
        }
        let goes_on = !stop && self.0.stage() != Stage::Kept;
        let _ = Deck::play_now(
            &live.trials,
            if goes_on { TestSound::Trial(self.0.stimulus()) } else { TestSound::Off },
        );
        ui.ctx().request_repaint();
        goes_on
    }
}
