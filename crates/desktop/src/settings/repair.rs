//! Puts the last good value in place of each stored one that cannot be used.
//!
//! The defaults are full volume, so a mistake must never fall back to them.

use evenkeel_engine::params::{Id, Kind, Param};
use evenkeel_engine::state::Document;
use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::lenient_json::{LenientJson, Warning};
use super::output::Output;

pub(super) struct Repaired {
    pub json: Value,
    pub warnings: Vec<Warning>,
    /// Whether saving `json` would lose some of the file's text.
    pub is_damaged: bool,
}

pub(super) fn repair(text: &str, last_good: Option<&Value>) -> Repaired {
    let mut parsed = LenientJson::parse(text);
    let mut json = parsed.value.take();
    let mut repairer =
        Repairer { has_syntax_error: parsed.syntax_error.is_some(), ..Repairer::default() };
    match (json.is_object(), last_good) {
        (false, None) if text.trim().is_empty() => json = Document::default().to_json(),
        _ => repairer.document(&mut json, last_good),
    }
    let is_damaged = repairer.is_damaged || parsed.syntax_error.is_some();
    let mut warnings: Vec<Warning> = parsed.syntax_error.iter().cloned().collect();
    warnings.extend(
        repairer
            .findings
            .into_iter()
            .map(|(pointer, message)| Warning { line: parsed.line_of(&pointer), message }),
    );
    Repaired { json, warnings, is_damaged }
}

#[derive(Default)]
struct Repairer {
    /// The JSON pointer of the current value.
    pointer: Vec<String>,
    findings: Vec<(Vec<String>, String)>,
    has_syntax_error: bool,
    is_damaged: bool,
}

impl Repairer {
    fn within(&mut self, key: impl ToString, work: impl FnOnce(&mut Self)) {
        self.pointer.push(key.to_string());
        work(self);
        self.pointer.pop();
    }

    fn warn(&mut self, message: String) {
        self.findings.push((self.pointer.clone(), message));
    }

    fn note_damage(&mut self, message: String) {
        self.warn(message);
        self.is_damaged = true;
    }

    /// The whole file, or one output's sound.
    fn document(&mut self, json: &mut Value, last_good: Option<&Value>) {
        let Some(fields) = json.as_object_mut() else {
            let silent = json!({ "format": 1, "params": { "master_volume": 0 } });
            *json = last_good.cloned().unwrap_or(silent);
            return self.note_damage(format!("no setting can be read, so {}", outcome(last_good)));
        };
        match fields.get("format").and_then(Value::as_u64) {
            // A newer release may mean anything.
            Some(2..) => return,
            Some(1) => {}
            _ => {
                self.within("format", |this| this.note_damage("\"format\" must be 1".to_owned()));
                fields.insert("format".to_owned(), 1.into());
            }
        }
        let good = |key: &str| last_good.map(|good| &good[key]);
        self.unknown_keys(fields, last_good, Document::has_key);
        fields.retain(|key, value| {
            self.within(key, |this| match key.as_str() {
                "params" => this.params(value, good(key)),
                "curves" => this.curves(value, good(key)),
                "desktop" => this.desktop(value, good(key)),
                "outputs" => this.outputs(value, last_good),
                _ => {}
            });
            !value.is_null()
        });
    }

    /// An unknown key may be a known one misspelt, and broken syntax may swallow one. What is
    /// missing then keeps its last good value.
    fn unknown_keys(
        &mut self,
        fields: &mut Map<String, Value>,
        last_good: Option<&Value>,
        is_known: fn(&str) -> bool,
    ) {
        let unknown: Vec<String> = fields.keys().filter(|key| !is_known(key)).cloned().collect();
        for key in &unknown {
            self.within(key, |this| this.warn(Document::unknown_key_warning(key)));
        }
        let may_have_lost_keys = self.has_syntax_error || !unknown.is_empty();
        let good = last_good.and_then(Value::as_object).filter(|_| may_have_lost_keys);
        for (key, value) in good.into_iter().flatten().filter(|(key, _)| is_known(key)) {
            fields.entry(key).or_insert_with(|| value.clone());
        }
    }

    fn params(&mut self, json: &mut Value, last_good: Option<&Value>) {
        let Some(fields) = json.as_object_mut() else {
            *json = last_good.cloned().unwrap_or(json!({ "master_volume": 0 }));
            return self
                .note_damage(format!("\"params\" cannot be read, so {}", outcome(last_good)));
        };
        self.unknown_keys(fields, last_good, |key| Param::with_key(key).is_some());
        fields.retain(|key, value| {
            let Some(param) = Param::with_key(key) else { return true };
            let Err(cause) = Document::check_value(param, value) else { return true };
            let typed = if value.is_null() { String::new() } else { format!(", not {value}") };
            *value = last_good.map_or_else(|| quiet_value(param), |good| good[key].clone());
            let kept = Document::check_value(param, value).unwrap_or(param.default);
            let verb = if last_good.is_some() { "stays" } else { "is taken as" };
            let message = format!("{cause}{typed}, so it {verb} {}", param.spell(kept));
            self.within(key, |this| this.note_damage(message));
            !value.is_null()
        });
    }

    fn curves(&mut self, json: &mut Value, last_good: Option<&Value>) {
        if let Err(cause) = Document::from_json(json!({ "format": 1, "curves": json })) {
            *json = last_good.cloned().unwrap_or_default();
            let which = if json.is_null() { "built-in" } else { "last good" };
            self.note_damage(format!("{cause}, so the {which} curves play"));
        }
    }

    fn desktop(&mut self, json: &mut Value, last_good: Option<&Value>) {
        if let Some(fields) = json.as_object_mut() {
            self.unknown_keys(fields, last_good, |key| key == "volume");
        }
        if !json.is_object() || json.get("volume").is_some_and(|volume| !volume.is_boolean()) {
            let is_on = last_good.is_none_or(|good| good["volume"] == true);
            *json = json!({ "volume": is_on });
            self.note_damage(format!("\"volume\" must be true or false, so it is {is_on}"));
        }
    }

    fn outputs(&mut self, json: &mut Value, last_good: Option<&Value>) {
        let id_of = |entry: &Value| Some(Output::deserialize(&entry["output"]).ok()?.id);
        let good_entries = last_good.and_then(|good| good["outputs"].as_array());
        let good_entries = good_entries.map_or(&[][..], Vec::as_slice);
        let entries = match json.take() {
            Value::Array(entries) => entries,
            _ => vec![Value::Null],
        };
        let mut kept = Vec::new();
        let mut has_lost_one = false;
        for (index, mut entry) in entries.into_iter().enumerate() {
            self.within(index, |this| match id_of(&entry) {
                Some(id) => {
                    let own = good_entries.iter().find(|good| id_of(good).as_ref() == Some(&id));
                    // Until now, an output with none of its own has played the common sound.
                    let common = last_good.map(sound_of);
                    let good = own.map(|own| &own["sound"]).or(common.as_ref());
                    this.within("sound", |this| this.document(&mut entry["sound"], good));
                    kept.push(entry);
                }
                None => {
                    has_lost_one = true;
                    let message = "an output cannot be read, so it keeps its last good settings";
                    this.note_damage(message.to_owned());
                }
            });
        }
        for good in good_entries.iter().filter(|_| has_lost_one) {
            if kept.iter().all(|entry| id_of(entry) != id_of(good)) {
                kept.push(good.clone());
            }
        }
        *json = kept.into();
    }
}

fn sound_of(settings: &Value) -> Value {
    Document::from_json(settings.clone()).unwrap_or_default().sound().to_json()
}

fn outcome(last_good: Option<&Value>) -> &'static str {
    match last_good {
        Some(_) => "the last good settings stay in force",
        None => "master_volume is 0 until you set it",
    }
}

/// For a parameter with no last good value. `null` stands for its default.
fn quiet_value(param: &Param) -> Value {
    match (param.id, param.kind) {
        (Id::VolumeIndex, _) | (_, Kind::Gain) => 0.into(),
        (Id::Mute, _) => true.into(),
        _ => Value::Null,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::Stored;

    const GOOD: &str = r#"{
  "desktop": {"volume": true},
  "format": 1,
  "outputs": [
    {"output":{"node":"buds"},"sound":{"format":1,"params":{"master_volume":0.01}}}
  ],
  "params": {
    "balance": 0.5,
    "master_volume": 0.1,
    "stream": "alarm"
  }
}"#;

    fn good() -> Value {
        serde_json::from_str(GOOD).unwrap()
    }

    #[test]
    fn a_mistake_costs_only_its_own_value_and_is_named_by_line() {
        for (from, to, line) in [
            ("\"alarm\"", "\"alarm\",", 10),
            ("\"alarm\"", "\"musik\"", 10),
            ("\"alarm\"", "alarm", 10),
            ("0.1,", "10,", 9),
            ("0.1,", "true,", 9),
            ("0.1,", "0.1x,", 9),
            ("0.1,", "0.1, // quiet", 9),
            ("0.1,", "0.1", 10),
            ("\"master_volume\": 0.1", "\"master_volum\": 0.1", 9),
            ("0.01", "2", 5),
            ("0.01", "0.01x", 5),
            ("\"node\"", "\"nod\"", 5),
            ("true", "\"on\"", 2),
            ("\"format\": 1", "\"format\": \"1\"", 3),
            ("\"format\": 1", "\"format\": 1, \"curves\": 7", 3),
        ] {
            let text = GOOD.replace(from, to).replace("0.5", "0.25");
            let Repaired { mut json, warnings, .. } = repair(&text, Some(&good()));
            json["params"].as_object_mut().unwrap().remove("master_volum");
            let mut expected = good();
            expected["params"]["balance"] = json!(0.25);
            assert_eq!((json, warnings[0].line), (expected, line), "{to}: {warnings:?}");
        }
    }

    #[test]
    fn a_level_with_no_last_good_value_is_silent() {
        for text in [GOOD.replace("0.1,", "10,"), GOOD.replace("0.1,", "?,"), GOOD[..40].into()] {
            assert_eq!(repair(&text, None).json["params"]["master_volume"], 0, "{text}");
        }
    }

    #[test]
    fn no_single_wrong_byte_makes_the_file_unreadable() {
        for index in 0..GOOD.len() {
            for typed in ["", "\"", ",", "}", "x", "\n"] {
                let text = [&GOOD[..index], typed, &GOOD[index + 1..]].concat();
                let json = repair(&text, Some(&good())).json;
                let stored: Stored = Document::from_json(json).unwrap().try_into().unwrap();
                let level = stored.common.value(Id::MasterVolume);
                assert!(level.is_some_and(|level| level <= 0.1), "{level:?} from {text}");
            }
        }
    }
}
