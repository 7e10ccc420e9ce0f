//! The stored format. `docs/architecture.md` describes it.

use std::io;
use std::path::Path;

use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::table_json::CurvesJson;
use super::{Curves, Unreadable};
use crate::params::{Id, Kind, PARAMS, Param, Values};

/// The version that this release writes.
const FORMAT: u64 = 1;

const KEYS: [&str; 11] = [
    "format",
    "params",
    "curves",
    "window",
    "preset",
    "keep_state",
    "host_params",
    "host_fields",
    "outputs",
    "desktop",
    "app",
];

#[derive(Debug, thiserror::Error)]
pub enum DocumentError {
    #[error("{0}")]
    Io(#[from] io::Error),
    #[error("it is not valid JSON: {0}")]
    Json(#[from] serde_json::Error),
    #[error("it has no \"format\" number, so it was not saved by Evenkeel")]
    Foreign,
    #[error("its \"{0}\" cannot be read: {1}")]
    Part(&'static str, String),
}

/// The JSON is kept as it was read, and only the parts that are changed are written over. So
/// whatever a newer release stored, and this one cannot read, is still there after saving.
#[derive(Clone, Debug, PartialEq)]
pub struct Document {
    json: Map<String, Value>,
    /// `None` where the document says nothing of curves.
    curves: Option<Curves>,
    /// Whether `curves` has to be written, since `json` does not hold it.
    must_write_curves: bool,
}

impl Default for Document {
    fn default() -> Self {
        Self {
            json: Map::from_iter([("format".to_owned(), FORMAT.into())]),
            curves: None,
            must_write_curves: false,
        }
    }
}

impl Document {
    pub fn read(path: &Path) -> Result<Self, DocumentError> {
        Self::parse(&evenkeel_support::decode::decode(&std::fs::read(path)?).text)
    }

    pub fn parse(text: &str) -> Result<Self, DocumentError> {
        Self::from_json(serde_json::from_str(text.trim_start_matches('\u{feff}'))?)
    }

    pub fn from_json(json: Value) -> Result<Self, DocumentError> {
        let Value::Object(mut json) = json else { return Err(DocumentError::Foreign) };
        let format = json.get("format").and_then(Value::as_u64).ok_or(DocumentError::Foreign)?;
        let newer = format > FORMAT;
        let curves = match json.get("curves").map(read_curves).transpose() {
            Ok(curves) => curves,
            Err(_) if newer => None,
            Err(cause) => return Err(DocumentError::Part("curves", cause)),
        };
        if !newer {
            check_params(&json).map_err(|cause| DocumentError::Part("params", cause))?;
            // A table is many times larger as JSON values.
            json.remove("curves");
        }
        Ok(Self { json, curves, must_write_curves: !newer })
    }

    /// Reads a plugin's state. A project must open even if its curves cannot be read, and any other
    /// curves might be far louder: so it is silent, and keeps them.
    pub fn parse_state(text: &str) -> Result<Self, DocumentError> {
        let mut json: Value = serde_json::from_str(text.trim_start_matches('\u{feff}'))?;
        let Some(cause) = json.get("curves").and_then(|curves| read_curves(curves).err()) else {
            return Self::from_json(json);
        };
        let stored =
            json.as_object_mut().and_then(|json| json.remove("curves")).unwrap_or_default();
        Ok(Self::from_json(json)?.with_unreadable_curves(stored, cause))
    }

    pub fn with_unreadable_curves(mut self, stored: Value, cause: String) -> Self {
        let unreadable = Some(Unreadable { stored, cause }.into());
        self.set_curves(Curves { unreadable, ..Curves::default() });
        self
    }

    pub fn to_json(&self) -> Value {
        let mut json = self.json.clone();
        if let Some(unreadable) = self.curves.as_ref().and_then(|curves| curves.unreadable.as_ref())
        {
            json.insert("curves".to_owned(), unreadable.stored.clone());
        } else if let Some(curves) = self.curves.as_ref().filter(|_| self.must_write_curves) {
            let mut stored = json!(CurvesJson::from(curves));
            if let (Some(Value::Object(newer)), Some(ours)) =
                (json.remove("curves"), stored.as_object_mut())
            {
                let unknown =
                    newer.into_iter().filter(|(key, _)| !CurvesJson::KEYS.contains(&key.as_str()));
                ours.extend(unknown);
            }
            json.insert("curves".to_owned(), stored);
        }
        Value::Object(json)
    }

    /// Laid out for people to read and edit, with a line for each value and each curve.
    pub fn to_file_text(&self) -> String {
        pretty_print(&self.to_json(), 0) + "\n"
    }

    /// Whether loading this should leave an instance's stored state alone. LV2 presets say so.
    #[cfg(target_os = "linux")]
    pub fn keeps_state(&self) -> bool {
        self.json.get("keep_state") == Some(&Value::Bool(true))
    }

    /// The document's value for a parameter, if any.
    pub fn value(&self, id: Id) -> Option<f32> {
        read_value(id.param(), self.json.get("params")?.get(id.param().key)?).ok()
    }

    pub fn has_key(key: &str) -> bool {
        KEYS.contains(&key)
    }

    pub fn unknown_key_warning(key: &str) -> String {
        format!("there is no setting {}, so it is passed over", json!(key))
    }

    /// Reads a stored value strictly, where [`Self::value`] clamps it.
    pub fn check_value(param: &Param, stored: &Value) -> Result<f32, String> {
        match stored {
            Value::Bool(is_on) if param.kind == Kind::Switch => Ok(f32::from(*is_on)),
            Value::Number(number) => param.parse(&number.to_string()),
            other => param.parse(other.as_str().unwrap_or_default()),
        }
    }

    /// Unknown keys and invalid values, which do not stop loading. A newer release may mean
    /// anything.
    pub fn warnings(&self) -> Vec<String> {
        if self.json.get("format") != Some(&FORMAT.into()) {
            return Vec::new();
        }
        let unknown = self.json.keys().filter(|key| !Self::has_key(key));
        let params = self.json.get("params").and_then(Value::as_object).into_iter().flatten();
        let of_params = params.filter_map(|(key, stored)| match Param::with_key(key) {
            Some(param) => {
                Some(format!("{}, not {stored}", Self::check_value(param, stored).err()?))
            }
            None => Some(Self::unknown_key_warning(key)),
        });
        unknown.map(|key| Self::unknown_key_warning(key)).chain(of_params).collect()
    }

    /// A volume above its maximum was meant in another unit, and must not be clamped to
    /// full volume.
    pub(super) fn drop_volumes_above_max(&mut self) {
        let is_past = |key: &str, stored: &Value| {
            let volume = Param::with_key(key)
                .filter(|param| param.kind == Kind::Gain || param.id == Id::VolumeIndex);
            volume.is_some_and(|param| {
                stored.is_boolean()
                    || stored.as_f64().is_some_and(|number| number > param.max.into())
            })
        };
        if let Some(params) = self.json.get_mut("params").and_then(Value::as_object_mut) {
            params.retain(|key, stored| !is_past(key, stored));
        }
    }

    /// A whole preset from before width, source and the drawn law was saved with them at their
    /// defaults, and must sound so again. Only whole ones hold curves.
    pub(super) fn add_later_defaults(&mut self) {
        let is_whole = self.curves.is_some() && self.value(Id::RampMs).is_some();
        for id in [Id::Width, Id::Source, Id::DrawnCurve] {
            if is_whole && self.value(id).is_none() {
                self.set_value(id, id.param().default);
            }
        }
    }

    /// Returns `base`, overridden by the document's values.
    pub fn apply_to(&self, mut base: Values) -> Values {
        for param in &PARAMS {
            base.set(param.id, self.value(param.id).unwrap_or(base[param.id]));
        }
        base
    }

    pub fn set_value(&mut self, id: Id, value: f32) {
        let stored = match id.param().kind {
            Kind::Switch => json!(value > 0.0),
            Kind::Choice(choices) => json!(choices[value as usize]),
            // By way of text, so that 0.1 is not written as 0.10000000149.
            _ => value.to_string().parse().unwrap_or_default(),
        };
        self.set_in_section("params", id.param().key, stored);
    }

    /// Stores a value under `key` in the object `section`.
    pub fn set_in_section(&mut self, section: &str, key: &str, value: Value) {
        match self.json.get_mut(section) {
            Some(Value::Object(section)) => section.insert(key.to_owned(), value),
            _ => self.json.insert(section.to_owned(), json!({ key: value })),
        };
    }

    pub fn stored_curves(&self) -> Option<&Curves> {
        self.curves.as_ref()
    }

    /// The stored curves, or else the built-in ones.
    pub fn curves(&self) -> Curves {
        self.curves.clone().unwrap_or_default()
    }

    pub fn set_curves(&mut self, curves: Curves) {
        self.curves = Some(curves);
        self.must_write_curves = true;
    }

    /// The editor's width and height, in points.
    pub fn window(&self) -> Option<[u16; 2]> {
        Deserialize::deserialize(self.json.get("window")?).ok()
    }

    pub fn set_window(&mut self, size: [u16; 2]) {
        self.json.insert("window".to_owned(), json!(size));
    }
}

/// What the settings file needs, which holds more than one sound.
impl Document {
    /// Its values, with defaults for those that are missing.
    pub fn values(&self) -> Values {
        self.apply_to(Values::default())
    }

    pub fn section(&self, key: &str) -> Option<&Value> {
        self.json.get(key)
    }

    pub fn set_section(&mut self, key: &str, value: Option<Value>) {
        match value {
            Some(value) => self.json.insert(key.to_owned(), value),
            None => self.json.remove(key),
        };
    }

    /// A copy of the values and the curves alone.
    pub fn sound(&self) -> Self {
        let mut copy = self.clone();
        copy.json.retain(|key, _| ["format", "params", "curves"].contains(&key.as_str()));
        copy
    }
}

fn pretty_print(value: &Value, depth: usize) -> String {
    let (items, [open, close]): (Vec<String>, _) = match value {
        Value::Object(fields) if depth < 2 && !fields.is_empty() => {
            let field =
                |(key, value)| format!("{}: {}", json!(key), pretty_print(value, depth + 1));
            (fields.iter().map(field).collect(), ['{', '}'])
        }
        Value::Array(items) if items.first().is_some_and(Value::is_object) => {
            (items.iter().map(Value::to_string).collect(), ['[', ']'])
        }
        _ => return value.to_string(),
    };
    let indent = "  ".repeat(depth);
    format!("{open}\n{indent}  {}\n{indent}{close}", items.join(&format!(",\n{indent}  ")))
}

fn read_curves(stored: &Value) -> Result<Curves, String> {
    let stored = CurvesJson::deserialize(stored).map_err(|error| error.to_string())?;
    Curves::try_from(stored).map_err(|error| error.to_string())
}

fn read_value(param: &Param, stored: &Value) -> Result<f32, String> {
    match stored {
        Value::Bool(on) => Ok(f32::from(*on)),
        Value::Number(number) => {
            Ok(number.as_f64().and_then(|n| param.accept(n as f32)).unwrap_or(param.default))
        }
        other => param.parse(other.as_str().unwrap_or_default()),
    }
}

fn check_params(json: &Map<String, Value>) -> Result<(), String> {
    let Some(params) = json.get("params") else { return Ok(()) };
    for (key, stored) in params.as_object().ok_or("it must be an object")? {
        if let Some(param) = Param::with_key(key) {
            read_value(param, stored)?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_newer_document_gives_what_it_can_and_loses_nothing() {
        let mut newer = json!({
            "format": 7,
            "params": { "balance": 0.25, "stream": "hologram", "depth": 2 },
            "curves": { "table": "in a new shape" },
            "loudness": [1, 2],
        });
        let mut document = Document::parse(&newer.to_string()).unwrap();
        assert_eq!(document.value(Id::Balance), Some(0.25));
        assert_eq!(document.value(Id::Stream), None);
        assert_eq!(document.curves(), Curves::default());
        document.set_value(Id::Mono, 1.0);
        newer["params"]["mono"] = json!(true);
        assert_eq!(document.to_json(), newer);
    }

    #[test]
    fn an_edit_keeps_what_a_newer_release_added_to_the_curves() {
        let mut document =
            Document::parse(r#"{"format":2,"curves":{"source":"a.xml","tilt":3}}"#).unwrap();
        document.set_curves(Curves { source: "b.xml".to_owned(), ..document.curves() });
        let saved = document.to_json();
        assert_eq!(
            (&saved["curves"]["source"], &saved["curves"]["tilt"]),
            (&json!("b.xml"), &json!(3))
        );
    }

    #[test]
    fn damage_is_named() {
        for (text, cause) in [
            ("{\"format\":", "not valid JSON"),
            ("[1]", "no \"format\""),
            (r#"{"format":1,"params":{"stream":"musik"}}"#, "stream must be one of"),
            (
                r#"{"format":1,"curves":{"table":[{"stream":"a","device":"b","min_step":0,"max_step":1,"points":[]}]}}"#,
                "at least one point",
            ),
        ] {
            let error = Document::parse(text).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }
}
