//! Reads as much as it can of JSON that was edited by hand, and knows the line of each value.

use std::collections::HashMap;

use evenkeel_engine::params::Param;
use jsonc_parser::ast;
use jsonc_parser::common::Ranged;
use serde_json::{Value, json};

/// A file with more broken lines than this is not worth saving.
const MAX_BROKEN_LINES: usize = 8;

/// What is wrong at one place in a file.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Warning {
    pub line: usize,
    pub message: String,
}

pub(super) struct LenientJson {
    /// With `null` for each value that is broken or is given in two ways, or for the whole.
    pub value: Value,
    pub warnings: Vec<Warning>,
    /// The text that `value` stands for, line for line as in the file.
    text: String,
}

impl LenientJson {
    pub fn parse(text: &str) -> Self {
        let error = serde_json::from_str::<Value>(text).err();
        let warnings = error.iter().map(|error| describe(error, text)).collect();
        let mut file = Self { value: Value::Null, warnings, text: text.to_owned() };
        for _ in 0..MAX_BROKEN_LINES {
            let Err(line) = syntax_tree(&file.text) else { break };
            let Some(repaired) = with_null_on(line, &file.text) else { break };
            file.text = repaired;
        }
        if let Ok(Some(tree)) = syntax_tree(&file.text.clone()) {
            file.value = file.read("", tree);
        }
        file
    }

    /// The value of the field `name`. Parsers take the last of two with one key, where we merge.
    fn read(&mut self, name: &str, tree: ast::Value) -> Value {
        let is_object = tree.as_object().is_some();
        let children: Vec<_> = match tree {
            ast::Value::Object(object) => (object.properties.into_iter())
                .map(|field| (Some(field.name.into_string()), field.value))
                .collect(),
            ast::Value::Array(list) => list.elements.into_iter().map(|item| (None, item)).collect(),
            scalar => return scalar.into(),
        };
        let mut entries: Vec<(String, Value)> = Vec::new();
        let mut places = HashMap::new();
        for (key, tree) in children {
            let start = tree.start();
            let value = self.read(key.as_deref().unwrap_or_default(), tree);
            let param = key.as_deref().map(as_param_key).and_then(|key| Param::with_key(&key));
            let key = param.filter(|_| name == "params").map(|param| param.key.to_owned()).or(key);
            let key = key.or_else(|| identity(name, &value)).unwrap_or_else(|| start.to_string());
            match *places.entry(key.clone()).or_insert(entries.len()) {
                place if place == entries.len() => entries.push((key, value)),
                place => {
                    let message = format!("{key} is given twice");
                    self.warnings.push(Warning { line: self.line_at(start), message });
                    merge(&mut entries[place].1, value);
                }
            }
        }
        let entries = entries.into_iter();
        if is_object { entries.collect() } else { entries.map(|(_, value)| value).collect() }
    }

    /// Whether the text names a parameter somewhere that it is not read.
    pub fn has_stray(&self, key: &str) -> bool {
        let text = as_param_key(&self.text);
        let is_gap = |letter: char| !letter.is_alphanumeric() && letter != '_';
        let names = text.split(':').map(|part| part.rsplit(is_gap).find(|word| !word.is_empty()));
        let outputs = self.value["outputs"].as_array().into_iter().flatten();
        let sounds = outputs.map(|entry| &entry["sound"]).chain([&self.value]);
        let times_read = sounds.filter_map(|sound| sound["params"].get(key)).count();
        names.filter(|&name| name == Some(key)).count() > times_read
    }

    /// The line of the value at a JSON pointer, or else of the nearest one around it.
    pub fn line_of(&self, pointer: &str) -> usize {
        let Ok(Some(tree)) = syntax_tree(&self.text) else { return 1 };
        let mut value = &tree;
        for part in pointer.split('/').skip(1) {
            let inner = match value {
                ast::Value::Object(object) => object.get(part).map(|field| &field.value),
                ast::Value::Array(array) => {
                    part.parse().ok().and_then(|index: usize| array.elements.get(index))
                }
                _ => None,
            };
            let Some(inner) = inner else { break };
            value = inner;
        }
        self.line_at(value.start())
    }

    fn line_at(&self, offset: usize) -> usize {
        1 + self.text[..offset].matches('\n').count()
    }
}

/// A parameter may be spelt as its flag is.
fn as_param_key(typed: &str) -> String {
    typed.to_lowercase().replace('-', "_")
}

/// What tells an entry from the others, in a list of curves or of outputs.
pub(super) fn identity(list: &str, entry: &Value) -> Option<String> {
    let names = match list {
        "table" | "original" => [entry.get("stream")?, &entry["device"]],
        "outputs" => [entry["output"].get("node")?, &entry["output"]["route"]],
        _ => return None,
    };
    Some(json!(names).to_string())
}

/// Leaves `null` wherever the two disagree.
fn merge(first: &mut Value, second: Value) {
    match (first, second) {
        (Value::Object(first), Value::Object(second)) => {
            for (key, value) in second {
                merge(first.entry(key).or_insert_with(|| value.clone()), value);
            }
        }
        (first, second) if *first != second => *first = Value::Null,
        _ => {}
    }
}

/// Accepts comments, trailing and missing commas, and single quotes. The error is a line number.
fn syntax_tree(text: &str) -> Result<Option<ast::Value<'_>>, usize> {
    // "0x1" is a mistyped 0.1, and not full volume.
    let options =
        jsonc_parser::ParseOptions { allow_hexadecimal_numbers: false, ..Default::default() };
    jsonc_parser::parse_to_ast(text, &Default::default(), &options)
        .map(|parsed| parsed.value)
        .map_err(|error| error.line_display())
}

fn describe(error: &serde_json::Error, text: &str) -> Warning {
    let whole = error.to_string();
    let cause = whole.split(" at line ").next().unwrap_or_default();
    let mut line = error.line().max(1);
    // A trailing comma is noticed at the bracket after it.
    let lines: Vec<&str> = text.lines().take(line).map(str::trim).collect();
    if cause == "trailing comma" && lines.last().is_some_and(|last| last.starts_with(['}', ']'])) {
        line = lines.iter().take(line - 1).rposition(|line| !line.is_empty()).unwrap_or(0) + 1;
    }
    Warning { line, message: format!("this is not valid JSON: {cause}") }
}

/// `None` unless the line holds one whole value, as in the files that we write.
fn with_null_on(line: usize, text: &str) -> Option<String> {
    let mut lines: Vec<String> = text.lines().map(str::to_owned).collect();
    let broken = lines.get_mut(line.checked_sub(1)?)?;
    let is_balanced = broken.matches(['{', '[']).count() == broken.matches(['}', ']']).count();
    let (key, rest) = broken.split_once(':').filter(|_| is_balanced)?;
    let is_object = key.trim_start().starts_with('{');
    if !is_object && rest.split(['{', '[']).next()?.contains(':') {
        return None;
    }
    *broken = match is_object {
        true => "null,".to_owned(),
        false => format!("{key}: null,"),
    };
    Some(lines.join("\n"))
}
