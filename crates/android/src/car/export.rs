//! From a zone's edited curves back to `<gain>` elements.

use std::collections::HashSet;

use evenkeel_dsp::internal::CurveTableExt;
use evenkeel_dsp::volume::{CurveTable, Decibels, Millibel};
use evenkeel_support::text::xml_escaped;

use super::{Bus, BusGain, Car, POLICY_FILE, VolumeGroup};
use crate::write::Export;

impl Car {
    /// Every zone's buses, each once, with those of the chosen zone as `table` has them.
    fn edited_buses(&self, table: &CurveTable) -> Result<Vec<Bus>, String> {
        let edited = self.groups().iter().map(|group| group.fitted_to(table, self.lowered_by));
        let edited: Vec<VolumeGroup> = edited.collect::<Result<_, _>>()?;
        let all = edited.iter().flat_map(|group| &group.buses).chain(self.buses());
        let mut addresses = HashSet::new();
        Ok(all.filter(|bus| addresses.insert(&bus.address)).cloned().collect())
    }

    /// The gain of each bus, by its address.
    pub(crate) fn gains(&self, table: &CurveTable) -> Result<Vec<(String, BusGain)>, String> {
        Ok(self.edited_buses(table)?.into_iter().map(|bus| (bus.address, bus.gain)).collect())
    }

    pub fn export(&self, table: &CurveTable) -> Result<Export, String> {
        let instruction = format!(
            "This replaces no file: `evenkeel curves patch` puts each gain into the devicePort of its address, in {POLICY_FILE} or its includes."
        );
        let ports: String = self.edited_buses(table)?.iter().map(port).collect();
        Ok(Export::new("bus_gains.xml", vec![instruction], "devicePorts", &ports))
    }

    /// Why the levels of this stream's volume group cannot be exported.
    pub fn why_no_gain(&self, table: &CurveTable, stream: &str) -> Option<String> {
        self.groups()[self.locate(stream)?.0].fitted_to(table, self.lowered_by).err()
    }
}

impl VolumeGroup {
    /// Returns a copy whose gains play the table's levels.
    fn fitted_to(&self, table: &CurveTable, lowered_by: i32) -> Result<Self, String> {
        let stream = |bus: &Bus| bus.streams.first().cloned().unwrap_or_default();
        let playing = |bus: &Bus| table.resolve(&stream(bus), CurveTable::BUS_DEVICE);
        let is_unedited = |bus: &Bus| {
            self.curve(bus, lowered_by) == Some((playing(bus).curve, playing(bus).steps))
        };
        if self.buses.iter().all(is_unedited) {
            return Ok(self.clone());
        }
        let refusal = |bus: &Bus, cause: String| {
            format!(
                "the curve of {} cannot be the gain of the bus {}: {cause}",
                stream(bus),
                bus.address
            )
        };
        let decibels = |level: i64| Decibels::from(Millibel(level as i32));

        let (mut fitted, mut wanted) = (self.clone(), Vec::new());
        for bus in &mut fitted.buses {
            let playing = playing(bus);
            let levels = playing.steps.iter().map(|step| playing.curve.level(step, playing.steps));
            let levels: Vec<f32> =
                levels.map(|level| level.0 * 100.0 + lowered_by as f32).collect();
            let (first, last) = (levels[0], levels[levels.len() - 1]);
            if !first.is_finite() {
                let cause = "its step 0 is silent, and a gain is never: start the curve at index 0";
                return Err(refusal(bus, cause.into()));
            } else if first > last {
                return Err(refusal(bus, "it falls, and a gain rises with the step".into()));
            }
            (bus.gain.min, bus.gain.max) = (first.round() as i32, last.round() as i32);
            wanted.push(levels);
        }
        let culprit = self.buses.iter().find(|bus| !is_unedited(bus)).unwrap_or(&self.buses[0]);
        let min = fitted.buses.iter().map(|bus| bus.gain.min).min().unwrap_or(0);
        let max = fitted.buses.iter().map(|bus| bus.gain.max).max().unwrap_or(0);
        let count = wanted[0].len() as i32 - 1;
        if max == min || (max - min) % count != 0 {
            let cause = format!(
                "its group's {count} steps from {:.2} to {:.2} would be {:.2} mB each, and a step is a whole number of millibels above 0. The curve's last index is its number of steps",
                decibels(min.into()),
                decibels(max.into()),
                f64::from(max - min) / f64::from(count)
            );
            return Err(refusal(culprit, cause));
        }
        let step = (max - min) / count;
        for gain in fitted.buses.iter_mut().map(|bus| &mut bus.gain) {
            // The default goes down to a step, so that the car starts no louder.
            let above_min = gain.default.clamp(gain.min, gain.max) - gain.min;
            *gain = BusGain { step, default: gain.min + above_min / step * step, ..*gain };
        }
        for (bus, wanted) in fitted.buses.iter().zip(wanted) {
            let pairs = fitted.levels(bus).into_iter().zip(wanted).enumerate();
            for (number, (level, wanted)) in pairs {
                if (level as f32 - wanted).abs() > 0.51 {
                    let cause = format!(
                        "step {number} is {:.2}, where its group's equal steps of {step} mB give {:.2}",
                        Decibels(wanted / 100.0),
                        decibels(level)
                    );
                    return Err(refusal(bus, cause));
                }
            }
            if let Some(fault) = bus.gain.fault() {
                return Err(refusal(bus, format!("{fault} of {step} mB")));
            }
        }
        Ok(fitted)
    }
}

fn port(bus: &Bus) -> String {
    let BusGain { min, max, default, step } = bus.gain;
    format!(
        r#"    <devicePort tagName="{}" role="sink" type="AUDIO_DEVICE_OUT_BUS" address="{}">
        <gains>
            <gain name="" mode="AUDIO_GAIN_MODE_JOINT" minValueMB="{min}" maxValueMB="{max}" defaultValueMB="{default}" stepValueMB="{step}"/>
        </gains>
    </devicePort>
"#,
        xml_escaped(&bus.port),
        xml_escaped(&bus.address)
    )
}
