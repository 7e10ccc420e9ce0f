//! The dialog of "Even steps…".

use egui::{Grid, Ui};
use evenkeel_android::{audible_ends, typed_level};
use evenkeel_dsp::volume::Step;
use evenkeel_engine::params::Id;
use evenkeel_support::text::trimmed;

use super::dialog::ask;
use crate::controls::Controls;
use crate::{theme, widgets};

const FIELDS: [&str; 3] = ["Number of steps", "First step, in dB", "Last step, in dB"];

pub(super) struct EvenSteps {
    /// As typed, in the order of [`FIELDS`].
    texts: [String; 3],
    problem: Option<String>,
}

impl EvenSteps {
    /// It starts from the chosen curve, at the device's own steps unless others have been set.
    pub fn new(controls: &Controls) -> Self {
        let (stream, device) = controls.chosen();
        let edited = controls.curves.table.resolve(&stream, &device);
        let is_set = controls.values[Id::VolumeSteps] != Id::VolumeSteps.param().default;
        let steps = if is_set { controls.values.steps(edited.steps) } else { edited.steps };
        let [from, to] = audible_ends(&edited.curve, steps).map(|level| trimmed(level.0, 1));
        Self { texts: [steps.max().to_string(), from, to], problem: None }
    }

    /// Returns whether it stays open.
    pub fn show(&mut self, ui: &Ui, controls: &mut Controls) -> bool {
        let (stream, device) = controls.chosen();
        let answer = ask(ui.ctx(), "Even steps", ["Make even", "Cancel"], |ui| {
            ui.label(theme::weak(format!(
                "Replaces the curve of {stream} on {device} with one whose steps are equally far apart in dB, \
                 on Android 14 and 15 alike. Step 0 stays silent."
            )));
            Grid::new("even").show(ui, |ui| {
                for (name, text) in FIELDS.into_iter().zip(&mut self.texts) {
                    ui.label(name);
                    let id = egui::Id::unique(name);
                    let label = format!("{name} value");
                    if let Some(typed) =
                        widgets::text_field(ui, id, &label, text, widgets::FIELD_WIDTH).1
                    {
                        *text = typed;
                    }
                    ui.end_row();
                }
            });
            widgets::problem(ui, self.problem.as_deref());
        });
        if answer == Some(0) {
            self.problem = self.apply(controls).err().map(evenkeel_support::text::sentence);
            return self.problem.is_some();
        }
        answer.is_none()
    }

    fn apply(&self, controls: &mut Controls) -> Result<(), String> {
        let count = self.texts[0].trim().parse::<u8>().ok().filter(|&count| count >= 2);
        let count = count.ok_or("the number of steps must be 2 to 255")?;
        let level = |text| typed_level(text).ok_or("a level must be in dB, such as -62");
        let ends = [level(&self.texts[1])?, level(&self.texts[2])?];
        let (stream, device) = controls.chosen();
        let mut curves = controls.curves.clone();
        let highest = Step(count.into());
        curves.make_even((&stream, &device), highest, ends).map_err(|error| error.to_string())?;
        super::play_at_own_steps(controls, curves);
        let apart = (ends[1].0 - ends[0].0) / f32::from(count - 1);
        controls.notify(Ok(format!("Made {count} steps, {} dB apart.", trimmed(apart, 2))));
        Ok(())
    }
}
