//! Changes to a file's elements, laid out as the file lays out its own.

use std::collections::HashMap;
use std::ops::Range;

use evenkeel_dsp::volume::{Curve, Entry, Point, Step, StepRange};
use evenkeel_support::decode::decode;
use evenkeel_support::text::number;
use roxmltree::Node;

use super::splice::{Splice, spliced};
use crate::car::BusGain;
use crate::write::{self, INDENT, point_element, volume_lines};
use crate::xml::Xml;
use crate::{Dialect, ReadError, limits, scan};

const MOVED: &str = "it has changed since it was read";

pub(super) enum Change<'a> {
    /// Of a `<volume>`, which loses its `ref`.
    Points(&'a Curve),
    /// After a `<volume>`, or in a `<volumeGroup>`.
    NewVolume {
        entry: Entry<'a>,
        spelling: &'a Dialect,
        states_steps: bool,
    },
    /// Before a `<volume>`.
    StepsComment {
        steps: StepRange,
        may_add: bool,
    },
    /// Of a `<volumeGroup>`.
    Range(StepRange),
    Gain(BusGain),
    /// The digits at this offset, in any kind of file.
    Number(Step),
}

/// Each change comes with the offset of its element.
pub(super) fn changed(bytes: &[u8], changes: &[(usize, Change)]) -> Result<Vec<u8>, String> {
    let decoded = decode(bytes);
    let text = decoded.text.clone();
    let mut editor = Editor { text: &text, indent_unit: INDENT, splices: Vec::new() };
    for (offset, change) in changes {
        if let Change::Number(highest) = change {
            let digits = text.get(*offset..).ok_or(MOVED)?.bytes().take_while(u8::is_ascii_digit);
            editor.replace(*offset..offset + digits.count(), highest.to_string());
        }
    }
    if editor.splices.is_empty() {
        let edit = |root: Node| editor.apply(root, changes).ok_or(ReadError::Refused(MOVED.into()));
        let xml = Xml::new("", None, decoded, &mut { limits::NODES });
        xml.and_then(|xml| xml.parse(&mut Vec::new(), edit)).map_err(|_| MOVED)?;
    }
    Ok(spliced(bytes, editor.splices)?)
}

struct Editor<'a> {
    text: &'a str,
    /// How much further than its parent the file indents an element.
    indent_unit: &'a str,
    splices: Vec<Splice>,
}

fn children<'a, 'x>(node: Node<'a, 'x>, name: &'static str) -> impl Iterator<Item = Node<'a, 'x>> {
    node.children().filter(move |child| child.tag_name().name().eq_ignore_ascii_case(name))
}

fn attribute<'a, 'x>(node: Node<'a, 'x>, name: &str) -> Option<roxmltree::Attribute<'a, 'x>> {
    node.attributes().find(|found| found.name().eq_ignore_ascii_case(name))
}

impl<'a> Editor<'a> {
    fn apply(&mut self, root: Node, changes: &[(usize, Change)]) -> Option<()> {
        let nested = |node: Node| {
            let outer = self.indent(node.parent_element()?.range().start)?;
            self.indent(node.range().start)?.strip_prefix(outer).filter(|unit| !unit.is_empty())
        };
        let elements = || root.descendants().filter(Node::is_element);
        self.indent_unit = elements().find_map(nested).unwrap_or(INDENT);
        let by_offset: HashMap<usize, Node> =
            elements().map(|node| (node.range().start, node)).collect();
        for (offset, change) in changes {
            let node = *by_offset.get(offset)?;
            match change {
                Change::Points(curve) => self.points(node, curve)?,
                Change::NewVolume { entry, spelling, states_steps } => {
                    let mut lines = volume_lines(entry, spelling, self.indent_unit);
                    lines.splice(..0, states_steps.then(|| write::steps_comment(entry.steps)));
                    match node.tag_name().name().eq_ignore_ascii_case("volume") {
                        true => self.insert_after(node, &lines),
                        false => self.append(node, &lines)?,
                    }
                }
                Change::StepsComment { steps, may_add } => match scan::steps_comment(node) {
                    Some(old) => self.replace(old.range(), write::steps_comment(*steps)),
                    None if *may_add => {
                        self.insert_before(*offset, None, &[write::steps_comment(*steps)])
                    }
                    None => {}
                },
                Change::Range(steps) => self.range(node, *steps)?,
                Change::Gain(gain) => self.gain(node, *gain)?,
                Change::Number(_) => return None,
            }
        }
        Some(())
    }

    fn replace(&mut self, range: Range<usize>, text: String) {
        self.splices.push((range, text));
    }

    fn line_start(&self, at: usize) -> usize {
        self.text[..at].rfind('\n').map_or(0, |end| end + 1)
    }

    /// What precedes `at` on its line, if that is blank.
    fn indent(&self, at: usize) -> Option<&'a str> {
        let before = self.text[..at].trim_end_matches([' ', '\t']);
        (before.is_empty() || before.ends_with('\n')).then(|| &self.text[before.len()..at])
    }

    /// The indentation of the line on which an element starts.
    fn line_indent(&self, node: Node) -> &'a str {
        let line = &self.text[self.line_start(node.range().start)..];
        &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
    }

    /// The end of the line, if nothing but spaces lies between `at` and that.
    fn blank_line_end(&self, at: usize) -> Option<usize> {
        let rest = self.text[at..].trim_start_matches([' ', '\t']);
        rest.starts_with('\n').then_some(self.text.len() - rest.len())
    }

    /// On lines of their own if `at` starts its line, indented as that is unless `indent` is given.
    fn insert_before(&mut self, at: usize, indent: Option<&str>, lines: &[String]) {
        match self.indent(at) {
            Some(own) => {
                let lines = lines.iter().map(|line| format!("{}{line}\n", indent.unwrap_or(own)));
                self.replace(at - own.len()..at - own.len(), lines.collect());
            }
            None => self.replace(at..at, lines.iter().map(|line| line.trim_start()).collect()),
        }
    }

    fn insert_after(&mut self, node: Node, lines: &[String]) {
        let (end, indent) = (node.range().end, self.line_indent(node));
        let at = self.blank_line_end(end).unwrap_or(end);
        self.replace(at..at, lines.iter().map(|line| format!("\n{indent}{line}")).collect());
    }

    /// As the last children of an element that has an end tag.
    fn append(&mut self, parent: Node, lines: &[String]) -> Option<()> {
        let sibling = parent.last_element_child().and_then(|last| self.indent(last.range().start));
        let indent = sibling.map_or_else(
            || format!("{}{}", self.line_indent(parent), self.indent_unit),
            str::to_owned,
        );
        self.insert_before(self.content(parent)?.end, Some(&indent), lines);
        Some(())
    }

    /// With its line, if it is alone on that.
    fn remove(&mut self, node: Node) {
        let Range { start, end } = node.range();
        let line = self.indent(start).zip(self.blank_line_end(end));
        self.replace(
            line.map_or(start..end, |(indent, end)| start - indent.len()..end + 1),
            String::new(),
        );
    }

    /// What lies between an element's tags. `None` if it is one empty tag.
    fn content(&self, node: Node) -> Option<Range<usize>> {
        let Range { start, end } = node.range();
        let end_tag = start
            + self.text[start..end].rfind("</").filter(|_| !self.text[..end].ends_with("/>"))?;
        Some(node.first_child().map_or(end_tag, |child| child.range().start)..end_tag)
    }

    fn points(&mut self, volume: Node, curve: &Curve) -> Option<()> {
        let reference = attribute(volume, "ref").map(|found| found.range());
        let reference = reference.map(|range| self.text[..range.start].trim_end().len()..range.end);
        if let Some(range) = reference {
            self.replace(range, String::new());
        }
        let mut new = curve.points().iter().peekable();
        if self.content(volume).is_none() {
            let (Range { start, end }, indent) = (volume.range(), self.line_indent(volume));
            let name = self.text[start + 1..].split([' ', '\t', '\n', '/']).next()?;
            let points: String = new
                .map(|point| format!("\n{indent}{}{}", self.indent_unit, point_element(point)))
                .collect();
            self.replace(
                self.text[..end - 2].trim_end().len()..end,
                format!(">{points}\n{indent}</{name}>"),
            );
            return Some(());
        }
        // A point whose index stays keeps its line, and so any comment beside it.
        for old in children(volume, "point") {
            let written = scan::text(old);
            let index = written.split(',').next().and_then(number).unwrap_or(-1.0);
            let is_lower = |point: &&Point| f64::from(point.index) < index;
            let lower: Vec<String> =
                std::iter::from_fn(|| new.next_if(is_lower)).map(point_element).collect();
            self.insert_before(old.range().start, None, &lower);
            match new.next_if(|point| f64::from(point.index) == index) {
                Some(point) if written == format!("{},{}", point.index, point.level.0) => {}
                Some(point) => self.replace(old.range(), point_element(point)),
                None => self.remove(old),
            }
        }
        self.append(volume, &new.map(point_element).collect::<Vec<_>>())
    }

    fn range(&mut self, group: Node, steps: StepRange) -> Option<()> {
        for (name, step) in [("indexMin", steps.min()), ("indexMax", steps.max())] {
            let element = format!("<{name}>{step}</{name}>");
            match children(group, name).next() {
                Some(old) if number(&scan::text(old)) == Some(step.0.into()) => {}
                Some(old) => self.replace(old.range(), element),
                None => self.insert_after(children(group, "name").next()?, &[element]),
            }
        }
        Some(())
    }

    fn gain(&mut self, node: Node, BusGain { min, max, default, step }: BusGain) -> Option<()> {
        let end = node.attributes().next_back()?.range().end;
        for (name, value) in [
            ("minValueMB", min),
            ("maxValueMB", max),
            ("defaultValueMB", default),
            ("stepValueMB", step),
        ] {
            match attribute(node, name) {
                Some(old) if number(old.value()) == Some(value.into()) => {}
                Some(old) => self.replace(old.range_value(), value.to_string()),
                // Android takes a value that is absent as 0.
                None if value == 0 => {}
                None => self.replace(end..end, format!(" {name}=\"{value}\"")),
            }
        }
        Some(())
    }
}
