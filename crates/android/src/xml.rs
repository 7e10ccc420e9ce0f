//! One XML file, parsed more leniently than Android does.

use std::path::Path;
use std::sync::Arc;

use evenkeel_support::decode::Decoded;
use roxmltree::{Document, Node, ParsingOptions};

use super::finding::{Finding, Location, Rule, Severity};
use super::{ReadError, limits};

pub(super) const REFUSED: Rule =
    Rule::new(Severity::Error, "Android's XML parser refuses the whole file");

pub(super) struct Xml {
    name: Arc<str>,
    path: Option<Arc<Path>>,
    text: String,
    /// The offset of each line end. The parser's own line lookup rescans from the start.
    line_ends: Vec<u32>,
    pub findings: Vec<Finding>,
}

impl Xml {
    pub fn new(
        name: &str,
        path: Option<&Path>,
        decoded: Decoded,
        nodes_left: &mut usize,
    ) -> Result<Self, ReadError> {
        let Decoded { text, guessed } = decoded;
        let line_ends =
            (0..).zip(text.bytes()).filter(|(_, byte)| *byte == b'\n').map(|(at, _)| at).collect();
        let mut xml = Self {
            name: name.into(),
            path: path.map(Arc::from),
            text,
            line_ends,
            findings: Vec::new(),
        };
        if guessed {
            let location = xml.location_at(xml.text.find(|c: char| !c.is_ascii()).unwrap_or(0));
            xml.findings.push(
                REFUSED.at(&location, "this is not UTF-8, and no other encoding is declared"),
            );
        }
        xml.blank_declaration();
        limits::check_before_parsing(&xml.text, nodes_left)
            .map_err(|(at, cause)| ReadError::at(&xml.location_at(at), cause))?;
        Ok(xml)
    }

    /// Blanks the XML declaration: the text is already decoded, and it may be misplaced or
    /// miscased.
    fn blank_declaration(&mut self) {
        let start = self.text.len() - self.text.trim_start().len();
        let rest = &self.text[start..];
        let opening = rest.get(..5).filter(|opening| opening.eq_ignore_ascii_case("<?xml"));
        let (Some(opening), Some(length)) = (opening, rest.find("?>")) else { return };
        if start > 0 || opening != "<?xml" {
            let detail = "the declaration must come first, and in lower case";
            self.findings.push(REFUSED.at(&self.location_at(start), detail));
        }
        let span = ..start + length + 2;
        let blanks: String =
            self.text[span].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }).collect();
        self.text.replace_range(span, &blanks);
    }

    /// Calls `visit` with the root element.
    pub fn parse(
        &self,
        findings: &mut Vec<Finding>,
        visit: impl FnOnce(Node) -> Result<(), ReadError>,
    ) -> Result<(), ReadError> {
        // `check_before_parsing` has refused any DTD but a bare DOCTYPE.
        let options = || ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
        let error = match Document::parse_with_options(&self.text, options()) {
            Ok(document) => return visit(document.root_element()),
            Err(error) => error,
        };
        let location = match (error.pos().row, error.pos().col) {
            // The parser has no position for what is missing at the end.
            (1, 1) => self.location_at(self.text.trim_end().len()),
            (row, _) => Location::new(self.name.clone(), row as usize),
        };
        // Retry in lower case, in case start and end tags differ only in that.
        let folded = self.text.to_ascii_lowercase().replace("<![cdata[", "<![CDATA[");
        findings.push(REFUSED.at(&location, error.to_string()));
        match Document::parse_with_options(&folded, options()) {
            Ok(document) => visit(document.root_element()),
            Err(_) => Err(ReadError::at(&location, format!("ill-formed XML: {error}"))),
        }
    }

    pub fn location(&self, node: Node) -> Location {
        self.location_at(node.range().start)
    }

    fn location_at(&self, offset: usize) -> Location {
        let line = 1 + self.line_ends.partition_point(|&end| (end as usize) < offset);
        Location {
            file: self.name.clone(),
            line,
            source: self.path.clone().map(|path| (path, offset)),
        }
    }
}
