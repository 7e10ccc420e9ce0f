//! Reads as much as it can of JSON that was edited by hand, and knows the line of each value.

use jsonc_parser::ast;
use jsonc_parser::common::Ranged;
use serde_json::Value;

/// A file with more broken lines than this is not worth saving.
const MAX_BROKEN_LINES: usize = 8;

/// What is wrong at one place in a file.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Warning {
    pub line: usize,
    pub message: String,
}

pub(super) struct LenientJson {
    /// With `null` for each value whose syntax is broken, or for the whole.
    pub value: Value,
    pub syntax_error: Option<Warning>,
    /// The text that `value` stands for, line for line as in the file.
    text: String,
}

impl LenientJson {
    pub fn parse(text: &str) -> Self {
        let mut text = text.to_owned();
        let error = match serde_json::from_str(&text) {
            Ok(value) => return Self { value, syntax_error: None, text },
            Err(error) => error,
        };
        let syntax_error = Some(describe(&error, &text));
        for _ in 0..MAX_BROKEN_LINES {
            match syntax_tree(&text).map(|tree| tree.map(Value::from)) {
                Ok(value) => return Self { value: value.unwrap_or_default(), syntax_error, text },
                Err(line) => match with_null_on(line, &text) {
                    Some(repaired) => text = repaired,
                    None => break,
                },
            }
        }
        Self { value: Value::Null, syntax_error, text }
    }

    /// The line of the value at a JSON pointer, or else of the nearest one around it.
    pub fn line_of(&self, pointer: &[String]) -> usize {
        let Ok(Some(tree)) = syntax_tree(&self.text) else { return 1 };
        let mut value = &tree;
        for part in pointer {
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
        1 + self.text[..value.start()].matches('\n').count()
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
