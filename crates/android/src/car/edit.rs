//! Changing a bus's levels. A curve's last index is its volume group's highest step.

use evenkeel_dsp::internal::{CurveExt, CurveTableExt};
use evenkeel_dsp::volume::{Curve, CurveTable, Resolved, Step, StepRange};

use super::{Car, curve_of_steps};

/// The millibels of each step. Silence, which no gain has, counts as the lowest level.
fn millibels(playing: &Resolved) -> Vec<i64> {
    let level =
        |step| (playing.curve.level(step, playing.steps).0.max(-200.0) * 100.0).round() as i64;
    playing.steps.iter().map(level).collect()
}

impl Car {
    pub(crate) fn edit(&self, table: &mut CurveTable, stream: &str, curve: Curve) {
        let before = table.resolve(stream, CurveTable::BUS_DEVICE);
        let steps = before.steps.with_max(Step(curve.points()[curve.points().len() - 1].index));
        self.set_bus(table, stream, curve, steps);
        if steps != before.steps {
            self.move_group(table, stream, &before);
        }
    }

    /// Divides a stream's range into another number of steps.
    pub(crate) fn set_highest(&self, table: &mut CurveTable, stream: &str, highest: Step) {
        let playing = table.resolve(stream, CurveTable::BUS_DEVICE);
        let levels = millibels(&playing);
        let (first, rise) = (levels[0], levels[levels.len() - 1] - levels[0]);
        let line =
            (0..=i64::from(highest.0)).map(|step| first + rise * step / i64::from(highest.0));
        if let Some((curve, _)) = curve_of_steps(line).filter(|_| highest != playing.steps.max()) {
            self.edit(table, stream, curve);
        }
    }

    /// The table with a stream's bus at these gains, or why no bus can have them.
    pub(crate) fn fitted(
        &self,
        table: &CurveTable,
        stream: &str,
        gains: &[Option<i64>],
    ) -> Result<CurveTable, String> {
        let stream = table.curve_owner(stream);
        if self.locate(stream).is_none() {
            return Err(format!("{stream} is on no bus of this zone"));
        }
        let level = |gain: &Option<i64>| {
            let gain = gain
                .ok_or("a car's bus is never silent: give a level for every step, from step 0")?;
            let point = Curve::point(0, gain.saturating_sub(self.lowered_by.into()));
            point.map(|point| point.level.0.into()).map_err(|error| error.to_string())
        };
        let levels: Vec<i64> = gains.iter().map(level).collect::<Result<_, String>>()?;
        let fitting = curve_of_steps(levels.into_iter()).filter(|_| gains.len() > 1);
        let (curve, _) = fitting.ok_or("a bus's gain is a straight line in equal steps")?;
        let (before, mut fitted) = (table.resolve(stream, CurveTable::BUS_DEVICE), table.clone());
        self.edit(&mut fitted, stream, curve);
        if fitted.steps(stream) == before.steps && self.why_no_gain(&fitted, stream).is_some() {
            self.move_group(&mut fitted, stream, &before);
        }
        self.why_no_gain(&fitted, stream).map_or(Ok(fitted), Err)
    }

    fn set_bus(&self, table: &mut CurveTable, stream: &str, curve: Curve, steps: StepRange) {
        for sharer in self.streams_sharing_bus(stream).iter().map(String::as_str).chain([stream]) {
            table.insert(sharer, CurveTable::BUS_DEVICE, curve.clone());
            table.set_steps(sharer, steps);
        }
    }

    /// Gives the group's other buses the steps of this stream's. Each keeps its own limits, but an
    /// end that it shared with this bus moves with it.
    fn move_group(&self, table: &mut CurveTable, stream: &str, before: &Resolved) {
        let Some((group, edited)) = self.locate(stream) else { return };
        let (old, new) =
            (millibels(before), millibels(&table.resolve(stream, CurveTable::BUS_DEVICE)));
        for bus in self.groups()[group].buses.iter().filter(|bus| bus.address != edited.address) {
            let Some(own_stream) = bus.streams.first() else { continue };
            let own = millibels(&table.resolve(own_stream, CurveTable::BUS_DEVICE));
            let floor = own.first().filter(|&end| Some(end) != old.first()).unwrap_or(&i64::MIN);
            let ceiling = own.last().filter(|&end| Some(end) != old.last()).unwrap_or(&i64::MAX);
            let level = |(step, level): (usize, &i64)| match own.get(step) {
                Some(kept) if old.get(step) == Some(level) => *kept,
                _ => *level.max(floor).min(ceiling),
            };
            if let Some((curve, steps)) = curve_of_steps(new.iter().enumerate().map(level)) {
                self.set_bus(table, own_stream, curve, steps);
            }
        }
    }
}
