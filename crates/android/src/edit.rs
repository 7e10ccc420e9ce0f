//! Changing one curve of a table, with all that has to change with it.

use evenkeel_dsp::internal::CurveTableExt;
use evenkeel_dsp::internal::streams::default_steps;
use evenkeel_dsp::volume::{Curve, CurveTable, Step};

use super::fit::{MOST_STEPS, fitted_curve};
use super::sheet::{Levels, Sheet};
use super::{Dialect, ReadError};

/// What a sheet held.
#[derive(Debug, PartialEq)]
pub struct Taken {
    /// That of a table of steps. Points have none.
    pub highest: Option<Step>,
    /// Says what may not play as it was meant.
    pub remark: Option<String>,
}

impl Dialect {
    pub fn edit(&self, table: &mut CurveTable, (stream, device): (&str, &str), curve: Curve) {
        let (owner, device) = table.key(stream, device);
        let (owner, device) = (owner.to_owned(), device.to_owned());
        end_music_fallback(table, &owner);
        match &self.car {
            Some(car) => car.edit(table, &owner, curve),
            None => table.insert(&owner, &device, curve),
        }
    }

    /// Gives a stream this highest step, for all its devices. Step 0 changes nothing.
    pub fn set_highest(&mut self, table: &mut CurveTable, stream: &str, highest: Step) {
        if highest == Step(0) {
            return;
        }
        let owner = table.curve_owner(stream).to_owned();
        end_music_fallback(table, &owner);
        if let Some(car) = &self.car {
            return car.set_highest(table, &owner, highest);
        }
        let steps = table.steps(&owner).with_max(highest);
        table.set_steps(&owner, steps);
        if steps == default_steps(&owner) && !self.exports_groups() {
            self.usual_steps_meant.insert(owner);
        } else {
            self.usual_steps_meant.remove(&owner);
        }
    }

    /// Makes one curve play a sheet. After an error the table is as it was.
    pub fn fit(
        &mut self,
        table: &mut CurveTable,
        (stream, device): (&str, &str),
        sheet: &Sheet,
    ) -> Result<Taken, ReadError> {
        let refuse = |cause: String| ReadError::in_file(sheet.name(), cause);
        let levels = match sheet.levels(stream, device)? {
            Levels::Steps(levels) => levels,
            Levels::Points(curve) => {
                let (points, last) =
                    (curve.points().len(), curve.points()[curve.points().len() - 1].index);
                let counts_up = (3..MOST_STEPS).contains(&last) && points >= last.into();
                self.edit(table, (stream, device), curve);
                let remark = (counts_up && table.steps(stream).max() != Step(last)).then(|| {
                    format!("the rows of {} are read as a curve's indices: if they are steps, head them Step", sheet.name())
                });
                return Ok(Taken { highest: None, remark });
            }
        };
        let highest = Step(levels.len() as u16 - 1);
        if let Some(car) = &self.car {
            *table = car.fitted(table, stream, &levels).map_err(refuse)?;
            return Ok(Taken { highest: Some(highest), remark: None });
        }
        if !(2..=MOST_STEPS).contains(&highest.0) {
            return Err(refuse(format!(
                "its highest step is {highest}, and a table must have 2 to {MOST_STEPS} steps"
            )));
        }
        let audible = || levels.iter().flatten();
        if audible().all(|&level| level >= 0) && audible().any(|&level| level > 0) {
            return Err(refuse("none of its levels is below 0 dB, which is full volume. If they say how far each step is below that, head them Attenuation (dB)".into()));
        }
        let steps = table.steps(stream).with_max(highest);
        let curve = fitted_curve(&levels, steps).map_err(|error| refuse(error.to_string()))?;
        self.edit(table, (stream, device), curve);
        self.set_highest(table, stream, highest);
        let is_unplayed = levels[..steps.min().0.into()].iter().any(Option::is_some);
        let remark = is_unplayed.then(|| {
            format!("{stream} starts at step {}, so the rows below that are not used", steps.min())
        });
        Ok(Taken { highest: Some(highest), remark })
    }
}

/// An entry of its own ends a stream's fallback to music, so it gets music's curves and steps first.
fn end_music_fallback(table: &mut CurveTable, stream: &str) {
    if table.falls_back_to_music(stream) {
        let music = table.filtered(|entry| entry.stream == "music");
        table.set_steps(stream, table.steps(stream));
        music.entries().for_each(|entry| table.insert(stream, entry.device, entry.curve.clone()));
    }
}
