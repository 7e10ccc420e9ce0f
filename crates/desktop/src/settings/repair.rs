//! Puts the last good value in place of each one that the file does not plainly give.
//!
//! The defaults are full volume. So we do not look for mistakes: we ask of each value that holds
//! the level down whether the file still gives it.

use std::collections::HashSet;

use evenkeel_engine::params::{Id, Kind, PARAMS, Page, Param};
use evenkeel_engine::state::{Curves, Document};
use serde::Deserialize;
use serde_json::{Value, json};

use super::lenient_json::{LenientJson, Warning, identity};
use super::output::Output;

#[derive(Default)]
pub(super) struct Repaired {
    pub json: Value,
    pub warnings: Vec<Warning>,
    /// Whether `json` differs from what the file says.
    pub is_damaged: bool,
    /// Whether silence stands in for something that has no last good value.
    pub is_silenced: bool,
    /// What the file says, if a newer release wrote it.
    pub newer: Option<Value>,
}

pub(super) fn repair(text: &str, last_good: Option<&Value>) -> Repaired {
    let file = LenientJson::parse(text);
    let (mut json, warnings) = (file.value.clone(), file.warnings.clone());
    let is_damaged = !warnings.is_empty();
    let newer = (json["format"].as_u64() > Some(1) && !is_damaged).then(|| json.clone());
    let found = Repaired { warnings, is_damaged, newer, ..Repaired::default() };
    let mut repairer = Repairer { file, found };
    repairer.sound("", &mut json, last_good);
    repairer.desktop(&mut json, last_good);
    repairer.outputs(&mut json, last_good);
    if let Some(good) = last_good.filter(|_| is_damaged) {
        for key in ["app", "window"] {
            restore(key, &mut json, &good[key], &Value::Null);
        }
    }
    Repaired { json, ..repairer.found }
}

/// Takes out of repaired settings what we only carry along, which may be a mistake.
pub(super) fn keep_only_understood(json: &mut Value) {
    json["format"] = 1.into();
    retain_keys(Some(json), Document::has_key);
    retain_keys(json.get_mut("params"), |key| Param::with_key(key).is_some());
    retain_keys(json.get_mut("desktop"), |key| key == "volume");
    retain_keys(json.get_mut("app"), |key| ["output", "zoom"].contains(&key));
    let outputs = json.get_mut("outputs").and_then(Value::as_array_mut).into_iter().flatten();
    outputs.for_each(|entry| keep_only_understood(&mut entry["sound"]));
}

fn retain_keys(object: Option<&mut Value>, is_kept: impl Fn(&str) -> bool) {
    if let Some(Value::Object(fields)) = object {
        fields.retain(|key, _| is_kept(key));
    }
}

/// Each method takes the JSON pointer of what it works on, for the line of a warning.
struct Repairer {
    file: LenientJson,
    found: Repaired,
}

impl Repairer {
    fn warn(&mut self, at: &str, message: String) {
        self.found.warnings.push(Warning { line: self.file.line_of(at), message });
    }

    fn note_damage(&mut self, at: &str, message: String) {
        self.warn(at, message);
        self.found.is_damaged = true;
    }

    /// Notes a part that cannot be read. With no last good value for it, its sound is silent.
    fn note_unreadable(&mut self, at: &str, cause: &str, sound: &mut Value, good: Option<&Value>) {
        if good.is_some() {
            return self
                .note_damage(at, format!("{cause}, so the last good settings stay in force"));
        }
        sound["params"]["master_volume"] = 0.into();
        self.found.is_silenced = true;
        self.note_damage(at, format!("{cause}, so master_volume is 0 until you set it"));
    }

    /// The whole file, or one output's sound.
    fn sound(&mut self, at: &str, json: &mut Value, good: Option<&Value>) {
        if !json.is_object() {
            *json = good.cloned().unwrap_or(json!({ "format": 1 }));
            return self.note_unreadable(at, "no setting can be read", json, good);
        }
        if json["format"].as_u64() < Some(1) {
            self.note_damage(&format!("{at}/format"), "\"format\" must be 1".to_owned());
            json["format"] = 1.into();
        }
        let params_at = format!("{at}/params");
        if json.get("params").is_some_and(|params| !params.is_object()) {
            json["params"] = json!({});
            self.note_unreadable(&params_at, "\"params\" cannot be read", json, good);
        }
        self.unknown_keys(at, json, Document::has_key);
        self.unknown_keys(&params_at, &json["params"], |key| Param::with_key(key).is_some());
        // A missing value may be what a mistake was meant to be.
        let has_mistakes = !self.found.warnings.is_empty();
        for param in &PARAMS {
            let good = good.map(|good| &good["params"][param.key]);
            let good = good.map(|good| Document::check_value(param, good).unwrap_or(param.default));
            let cause = match json["params"].get(param.key) {
                Some(given) => match Document::check_value(param, given) {
                    Ok(_) => continue,
                    Err(cause) if given.is_null() => cause,
                    Err(cause) => format!("{cause}, not {given}"),
                },
                None if self.is_lost(param, good, has_mistakes) => {
                    format!("\"params\" does not give {}", param.key)
                }
                None => continue,
            };
            let value = good.or(silent_value(param)).unwrap_or(param.default);
            self.found.is_silenced |= good.is_none() && silent_value(param).is_some();
            let mut kept = Document::default();
            kept.set_value(param.id, value);
            json["params"][param.key] = kept.to_json()["params"][param.key].take();
            let verb = if good.is_some() { "stays" } else { "is taken as" };
            let message = format!("{cause}, so it {verb} {}", param.spell(value));
            self.note_damage(&format!("{params_at}/{}", param.key), message);
        }
        self.curves(&format!("{at}/curves"), json, good);
    }

    fn unknown_keys(&mut self, at: &str, json: &Value, is_known: fn(&str) -> bool) {
        let keys = json.as_object().into_iter().flat_map(|fields| fields.keys());
        let is_newer = self.found.newer.is_some();
        for key in keys.filter(|key| !is_known(key) && !is_newer) {
            self.warn(&format!("{at}/{key}"), Document::unknown_key_warning(key));
        }
    }

    /// Whether a missing value must not be taken for its default.
    fn is_lost(&self, param: &Param, good: Option<f32>, has_mistakes: bool) -> bool {
        let holds_level_down =
            param.page == Page::Volume || param.kind == Kind::Gain || param.id == Id::FixedVolume;
        match good {
            Some(good) => good != param.default && (holds_level_down || has_mistakes),
            None => silent_value(param).is_some() && self.file.has_stray(param.key),
        }
    }

    fn curves(&mut self, at: &str, sound: &mut Value, good: Option<&Value>) {
        let good_curves = good.map_or(&Value::Null, |good| &good["curves"]);
        let mut built_in = Document::default();
        built_in.set_curves(Curves::default());
        if restore("curves", sound, good_curves, &built_in.to_json()["curves"]) {
            self.note_unreadable(at, "curves are missing", sound, good);
        }
        let Some(curves) = sound.get("curves") else { return };
        let cause = match Document::from_json(json!({ "format": 1, "curves": curves })) {
            Err(cause) => cause.to_string(),
            Ok(_) if curves.is_object() && curves.get("table") != Some(&Value::Null) => return,
            Ok(_) => "its \"curves\" cannot be read".to_owned(),
        };
        sound["curves"] = good_curves.clone();
        retain_keys(Some(sound), |key| key != "curves" || !good_curves.is_null());
        self.note_unreadable(at, &cause, sound, good);
    }

    fn desktop(&mut self, json: &mut Value, good: Option<&Value>) {
        self.unknown_keys("/desktop", &json["desktop"], |key| key == "volume");
        let is_given = json.get("desktop").is_some();
        let is_on = good.map_or(is_given, |good| good["desktop"]["volume"] == true);
        if !json["desktop"]["volume"].is_boolean() && (is_on || is_given) {
            json["desktop"] = json!({ "volume": is_on });
            let message =
                format!("the desktop's \"volume\" must be true or false, so it is {is_on}");
            self.note_damage("/desktop/volume", message);
        }
    }

    fn outputs(&mut self, json: &mut Value, good: Option<&Value>) {
        let id_of = |entry: &Value| Some(Output::deserialize(&entry["output"]).ok()?.id);
        let good_entries = good.map_or(&Value::Null, |good| &good["outputs"]);
        let entries = match json.as_object_mut().and_then(|fields| fields.remove("outputs")) {
            Some(Value::Array(entries)) => entries,
            unreadable => unreadable.map(|_| Value::Null).into_iter().collect(),
        };
        let mut kept = Vec::new();
        for (index, mut entry) in entries.into_iter().enumerate() {
            let at = format!("/outputs/{index}");
            let Some(id) = id_of(&entry) else {
                self.note_unreadable(&at, "an output cannot be read", json, good);
                continue;
            };
            let own = good_entries.as_array().into_iter().flatten();
            let own = own.filter(|own| id_of(own).is_some_and(|own| own.is_same_output(&id)));
            // An output with no settings of its own has played the common ones until now.
            let mut played = match own.min_by_key(|own| id_of(own).as_ref() != Some(&id)) {
                Some(own) => Some(own["sound"].clone()),
                None => good.cloned(),
            };
            retain_keys(played.as_mut(), |key| ["format", "params", "curves"].contains(&key));
            self.sound(&format!("{at}/sound"), &mut entry["sound"], played.as_ref());
            kept.push(entry);
        }
        json["outputs"] = kept.into();
        if restore("outputs", json, good_entries, &Value::Null) {
            let cause = "an output is missing, and `evenkeel desktop forget` did not remove it";
            self.note_unreadable("/outputs", cause, json, good);
        }
    }
}

/// Puts back whatever `good` has and `parent[key]` lacks, at any depth, unless that is its default.
/// Returns whether there was any.
fn restore(key: &str, parent: &mut Value, good: &Value, default: &Value) -> bool {
    if good.is_null() || good == default {
        return false;
    }
    match (&mut parent[key], good) {
        (json @ Value::Null, _) => {
            *json = good.clone();
            true
        }
        (json @ Value::Object(_), Value::Object(good)) => {
            good.iter().filter(|(key, good)| restore(key, json, good, &default[key])).count() > 0
        }
        (Value::Array(entries), Value::Array(good)) => {
            let given: HashSet<_> = entries.iter().map(|entry| identity(key, entry)).collect();
            let is_lost =
                |entry: &&Value| identity(key, entry).is_some_and(|id| !given.contains(&Some(id)));
            let count = entries.len();
            entries.splice(..0, good.iter().filter(is_lost).cloned());
            entries.len() > count
        }
        _ => false,
    }
}

/// For the parameters that can silence a sound.
fn silent_value(param: &Param) -> Option<f32> {
    match (param.id, param.kind) {
        (Id::VolumeIndex, _) | (_, Kind::Gain) => Some(0.0),
        (Id::Mute, _) => Some(1.0),
        _ => None,
    }
}
