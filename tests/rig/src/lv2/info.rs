//! A plugin's Turtle, as lilv reads it.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::Command;
use std::sync::{Arc, Mutex};

use crate::command::Run;

#[derive(Debug)]
pub struct Info {
    pub binary: PathBuf,
    /// In order of index.
    pub ports: Vec<Port>,
    /// All that `lv2info` printed.
    pub text: String,
}

#[derive(Debug)]
pub struct Port {
    pub symbol: String,
    pub kind: Kind,
    pub is_input: bool,
    /// Minimum, maximum and default.
    pub range: [f32; 3],
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Audio,
    Control,
    Atom,
}

impl Info {
    pub fn of(uri: &str) -> Arc<Self> {
        static CACHE: Mutex<BTreeMap<String, Arc<Info>>> = Mutex::new(BTreeMap::new());
        let read = || {
            let text = Command::new("lv2info")
                .env("LV2_PATH", crate::built::lv2_path())
                .env("LC_ALL", "C")
                .arg(uri)
                .succeeds();
            let binary = file_path(field(&text, "Binary:").unwrap());
            let ports = text.split("\n\tPort ").skip(1).map(Port::read).collect();
            Arc::new(Self { binary, ports, text })
        };
        CACHE.lock().unwrap().entry(uri.to_owned()).or_insert_with(read).clone()
    }

    pub fn index(&self, symbol: &str) -> usize {
        let found = self.ports.iter().position(|port| port.symbol == symbol);
        found.unwrap_or_else(|| panic!("no port {symbol}"))
    }

    pub fn indices(&self, kind: Kind, is_input: bool) -> Vec<usize> {
        let is_match =
            |&n: &usize| self.ports[n].kind == kind && self.ports[n].is_input == is_input;
        (0..self.ports.len()).filter(is_match).collect()
    }
}

impl Port {
    fn read(text: &str) -> Self {
        let number = |name| field(text, name).map_or(0.0, |value| value.parse().unwrap());
        let kinds = [("#AudioPort", Kind::Audio), ("#AtomPort", Kind::Atom)];
        let kind = kinds.into_iter().find(|(class, _)| text.contains(class));
        Self {
            symbol: field(text, "Symbol:").unwrap().to_owned(),
            kind: kind.map_or(Kind::Control, |(_, kind)| kind),
            is_input: text.contains("#InputPort"),
            range: ["Minimum:", "Maximum:", "Default:"].map(number),
            text: text.to_owned(),
        }
    }
}

fn field<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    text.lines().find_map(|line| Some(line.trim().strip_prefix(name)?.trim()))
}

fn file_path(uri: &str) -> PathBuf {
    let mut pieces = uri.trim_start_matches("file://").split('%');
    let mut bytes = pieces.next().unwrap().as_bytes().to_vec();
    for (code, rest) in pieces.map(|piece| piece.split_at(2)) {
        bytes.push(u8::from_str_radix(code, 16).unwrap());
        bytes.extend(rest.bytes());
    }
    String::from_utf8(bytes).unwrap().into()
}
