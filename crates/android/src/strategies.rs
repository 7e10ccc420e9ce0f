//! What `EngineBase` does with product strategies that do not fit the volume groups.

use std::collections::{HashMap, HashSet};

use evenkeel_dsp::internal::built_in::INTERNAL_STREAMS;

use super::dialect::{canonical_stream, plain_name};
use super::finding::Severity::Error;
use super::finding::{Finding, Location, Rule, quoted};
use super::scan::Scanner;

const STREAM_TWICE: Rule =
    Rule::new(Error, "a stream that is put in a volume group twice aborts the audio server");
const NO_SUCH_GROUP: Rule = Rule::new(
    Error,
    "a strategy names a volume group that is nowhere, and so plays at full volume",
)
.on_import();

/// An `<AttributesGroup>`, with its names as written.
#[derive(Debug)]
pub(super) struct Assignment {
    pub location: Location,
    /// Empty if it has none.
    pub stream: String,
    pub group: String,
}

pub(super) fn check(scanner: &Scanner) -> Vec<Finding> {
    let groups = scanner.groups.iter().chain(&scanner.groups_of_device);
    let mut known: HashSet<&str> = groups.map(|(group, _)| group.name.as_str()).collect();
    // A group of exactly this name lends its curves to any that is missing.
    let has_default = known.contains(canonical_stream("music").as_str());
    let (mut findings, mut owners) = (Vec::new(), HashMap::new());
    for Assignment { location, stream, group } in &scanner.assignments {
        let stream = plain_name(stream);
        let is_internal = INTERNAL_STREAMS.iter().any(|name| canonical_stream(name) == *group);
        if known.insert(group) && !has_default && !is_internal {
            findings.push(NO_SUCH_GROUP.at(location, quoted(group)));
        }
        if !["", "default"].contains(&stream.as_str())
            && let Some(first) = owners.insert(stream.clone(), group)
        {
            let detail = format!("{stream} is in {} and in {}", quoted(first), quoted(group));
            findings.push(STREAM_TWICE.at(location, detail));
        }
    }
    findings
}
