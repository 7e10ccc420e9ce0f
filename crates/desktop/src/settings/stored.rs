//! All that the settings file holds. `docs/architecture.md` describes the format.

use evenkeel_engine::state::{Document, DocumentError};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::output::{Output, OutputId};

const OUTPUTS: &str = "outputs";

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Stored {
    /// The settings for outputs with none of their own, and everything that is not per output.
    pub common: Document,
    per_output: Vec<OutputSettings>,
}

#[derive(Clone, Debug, PartialEq)]
struct OutputSettings {
    output: Output,
    sound: Document,
    /// Fields from a newer release, kept for saving.
    unknown: Map<String, Value>,
}

#[derive(Serialize, Deserialize)]
struct OutputSettingsJson {
    output: Output,
    sound: Value,
    #[serde(flatten)]
    unknown: Map<String, Value>,
}

fn read_outputs(stored: &Value) -> Result<Vec<OutputSettings>, DocumentError> {
    let read = |OutputSettingsJson { output, sound, unknown }| {
        Ok(OutputSettings { output, sound: Document::from_json(sound)?, unknown })
    };
    Vec::deserialize(stored)?.into_iter().map(read).collect()
}

impl TryFrom<Document> for Stored {
    type Error = DocumentError;

    fn try_from(mut common: Document) -> Result<Self, DocumentError> {
        let per_output = common.section(OUTPUTS).map_or(Ok(Vec::new()), read_outputs);
        let per_output =
            per_output.map_err(|cause| DocumentError::Part(OUTPUTS, cause.to_string()))?;
        common.set_section(OUTPUTS, None);
        Ok(Self { common, per_output })
    }
}

impl Stored {
    pub(super) fn to_json(&self) -> Value {
        let mut whole = self.common.clone();
        if !self.per_output.is_empty() {
            let json = |OutputSettings { output, sound, unknown }| OutputSettingsJson {
                output,
                sound: sound.to_json(),
                unknown,
            };
            whole.set_section(
                OUTPUTS,
                Some(json!(self.per_output.iter().cloned().map(json).collect::<Vec<_>>())),
            );
        }
        whole.to_json()
    }

    fn index_of(&self, output: Option<&OutputId>) -> Option<usize> {
        let output = output?;
        // Earlier releases gave each Bluetooth profile its own settings, and those still hold.
        let exact = self.per_output.iter().position(|entry| entry.output.id == *output);
        exact.or_else(|| {
            self.per_output.iter().position(|entry| entry.output.id.is_same_output(output))
        })
    }

    /// The outputs that have their own settings, plugged in or not.
    pub fn outputs(&self) -> impl Iterator<Item = &Output> {
        self.per_output.iter().map(|entry| &entry.output)
    }

    pub fn has_own(&self, output: &OutputId) -> bool {
        self.index_of(Some(output)).is_some()
    }

    /// The settings that an output plays: its own, or else the common ones.
    pub fn settings_for(&self, output: Option<&OutputId>) -> &Document {
        self.index_of(output).map_or(&self.common, |index| &self.per_output[index].sound)
    }

    pub fn settings_for_mut(&mut self, output: Option<&OutputId>) -> &mut Document {
        self.index_of(output).map_or(&mut self.common, |index| &mut self.per_output[index].sound)
    }

    /// An output that has none gets a copy of the common settings.
    pub fn add_output(&mut self, output: &Output) {
        if !self.has_own(&output.id) {
            self.per_output.push(OutputSettings {
                output: output.clone(),
                sound: self.common.sound(),
                unknown: Map::new(),
            });
        }
    }

    pub fn forget(&mut self, output: &OutputId) {
        self.per_output.retain(|entry| !entry.output.id.is_same_output(output));
    }

    /// Whether the desktop plays the stream volume too.
    pub fn desktop_has_volume(&self) -> bool {
        self.common.section("desktop").is_some_and(|desktop| desktop["volume"] == true)
    }

    pub fn set_desktop_volume(&mut self, is_on: bool) {
        self.common.set_in_section("desktop", "volume", is_on.into());
    }

    /// The device that was last chosen in the app's window.
    pub fn app_output(&self) -> Option<&str> {
        self.common.section("app")?["output"].as_str()
    }

    /// 1 is 100%.
    pub fn app_zoom(&self) -> Option<f32> {
        Some(self.common.section("app")?["zoom"].as_f64()? as f32)
    }

    pub fn set_app_zoom(&mut self, factor: f32) {
        self.common.set_in_section("app", "zoom", factor.into());
    }

    pub fn set_app_output(&mut self, name: Option<&str>) {
        self.common.set_in_section("app", "output", name.into());
    }
}

#[cfg(test)]
mod tests {
    use evenkeel_engine::params::Id;

    use super::*;

    fn read(json: &Value) -> Result<Stored, DocumentError> {
        Document::from_json(json.clone())?.try_into()
    }

    fn laptop(route: &str) -> Output {
        let id = OutputId { node: "laptop".into(), route: Some(route.into()) };
        Output { id, description: "Built-in Audio".into(), route_description: None }
    }

    #[test]
    fn two_routes_of_one_node_have_settings_of_their_own() {
        let (mut stored, [jack, speakers]) = (Stored::default(), ["jack", "speakers"].map(laptop));
        stored.common.set_value(Id::Mono, 1.0);
        stored.add_output(&jack);
        stored.settings_for_mut(Some(&jack.id)).set_value(Id::Balance, 0.5);
        stored.settings_for_mut(Some(&speakers.id)).set_value(Id::Mono, 0.0);
        let mut stored = read(&stored.to_json()).unwrap();
        let played = |stored: &Stored, output: &Output| {
            let values = stored.settings_for(Some(&output.id)).values();
            (values[Id::Balance], values.is_on(Id::Mono))
        };
        assert_eq!(
            [played(&stored, &jack), played(&stored, &speakers)],
            [(0.5, true), (0.0, false)]
        );
        stored.forget(&jack.id);
        assert_eq!(played(&stored, &jack), (0.0, false));
    }

    #[test]
    fn a_bluetooth_device_is_one_output_in_all_its_profiles() {
        let id = |node: &str, route: &str| OutputId {
            node: format!("bluez_output.{node}"),
            route: Some(route.into()),
        };
        let music = id("AC_80_0A_12_34_56.1", "headset-output");
        let call = id("AC_80_0A_12_34_56.0", "headset-hf-output");
        let entry = |id: &OutputId, balance: f32| json!({ "output": id, "sound": { "format": 1, "params": { "balance": balance } } });
        let balance =
            |stored: &Stored, id: &OutputId| stored.settings_for(Some(id)).value(Id::Balance);

        let one = read(&json!({ "format": 1, "outputs": [entry(&music, 0.5)] })).unwrap();
        for same in [&call, &id("AC:80:0A:12:34:56", "headset-output")] {
            assert_eq!(balance(&one, same), Some(0.5));
        }
        assert_eq!(balance(&one, &id("AC_80_0A_12_34_57.1", "headset-output")), None);

        let both = json!({ "format": 1, "outputs": [entry(&music, 0.5), entry(&call, -0.5)] });
        let mut both = read(&both).unwrap();
        assert_eq!([&music, &call].map(|id| balance(&both, id)), [Some(0.5), Some(-0.5)]);
        both.forget(&call);
        assert_eq!(both.outputs().count(), 0);
    }
}
