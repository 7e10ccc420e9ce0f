//! Walks an XML file and its includes, and collects what they say of curves, as it is written.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::PathBuf;

use evenkeel_dsp::internal::CurveExt;
use evenkeel_dsp::volume::{Curve, CurveError, Step, StepRange};
use evenkeel_support::decode::Decoded;
use evenkeel_support::files::name_of;
use evenkeel_support::text::number;
use roxmltree::Node;

use super::car::{self, Layout, Port};
use super::dialect::plain_name;
use super::finding::Severity::{Error, Note, Warning};
use super::finding::{Finding, Location, Rule, quoted};
use super::sheet::{Unit, without_thousands_spaces};
use super::sources::{Sources, file_name};
use super::strategies::Assignment;
use super::write::{STEPS_COMMENT, STREAMS_COMMENT};
use super::xml::Xml;
use super::{ReadError, limits};

pub(super) const MISSING_INCLUDE: Rule =
    Rule::new(Note, "an include is not in the folder").on_import();
const BAD_RANGE: Rule =
    Rule::new(Warning, "a group's range cannot be read, so the usual steps apply").on_import();
const INCLUDE_CASE: Rule =
    Rule::new(Error, "a phone does not find an include whose name is in other letters");
const GROUP_TWICE: Rule =
    Rule::new(Error, "two volume groups of one name abort the audio server, from Android 11")
        .on_import();
const IN_DECIBELS: Rule = Rule::new(Error, "levels are in dB, where Android takes millibels");
pub(super) const UNREADABLE_POINT: Rule =
    Rule::new(Error, "a curve is left out, since a point cannot be read").on_import();
const LOOSE_POINT: Rule =
    Rule::new(Error, "Android drops a curve with a space, a line break or a decimal in a point");
pub(super) const MISSPELT: Rule =
    Rule::new(Error, "Android knows a name only by its exact letters");

/// AOSP's files of references, under `<volumes>` and for volume groups.
pub(super) const STOCK_TABLES: [&str; 2] =
    ["default_volume_tables.xml", "audio_policy_engine_default_stream_volumes.xml"];
/// How the names start of AOSP's other files that a build copies to the device.
const STOCK_FILES: [&str; 12] = [
    "audio_policy_volumes.xml",
    "audio_policy_engine_criteria.xml",
    "audio_policy_engine_criterion_types.xml",
    "a2dp_audio_policy_conf",
    "a2dp_in_audio_policy_conf",
    "bluetooth_audio_policy_conf",
    "bluetooth_with_le_audio_policy_conf",
    "hearing_aid_audio_policy_conf",
    "msd_audio_policy_conf",
    "r_submix_audio_policy_conf",
    "usb_audio_policy_conf",
    "surround_sound_conf",
];

/// The points of a `<volume>` or a `<reference>`.
#[derive(Clone, Debug)]
pub(super) struct Points {
    pub curve: Option<Curve>,
    /// Why there is no curve, or else why Android would have none.
    pub fault: Option<Finding>,
}

#[derive(Debug)]
pub(super) enum Body {
    Ref(String),
    Inline(Points),
}

#[derive(Clone, Debug)]
pub(super) struct Group {
    pub name: String,
    pub min: Option<u16>,
    pub max: Option<u16>,
}

#[derive(Debug)]
pub(super) struct Volume {
    pub location: Location,
    pub group: Option<Group>,
    /// The group's name, or else the attribute. Like the device, it is empty if absent.
    pub stream: String,
    pub device: String,
    pub body: Body,
    /// The stream's steps, from the comment that an export puts before it.
    pub steps: Option<StepRange>,
}

pub(super) struct Scanner {
    pub sources: Sources,
    /// The unit to assume where levels could be dB or millibels.
    pub unit: Option<Unit>,
    pub volumes: Vec<Volume>,
    pub groups: Vec<(Group, Location)>,
    /// The groups of the configuration that includes the first file.
    pub groups_of_device: Vec<(Group, Location)>,
    pub assignments: Vec<Assignment>,
    /// Each stream's volume group, from product strategies or a dump. The names are plain.
    pub members: BTreeMap<String, String>,
    /// The same from the comments of an export, which hold where there are no strategies.
    pub members_from_comments: BTreeMap<String, String>,
    pub ports: Vec<Port>,
    pub car: Option<Layout>,
    references: HashMap<String, Points>,
    /// Maps a lower-case reference name to its first declared spelling.
    spellings: HashMap<String, String>,
    pub findings: Vec<Finding>,
    /// The first file's root element, and its name.
    pub root: Option<(Location, String)>,
    pub has_version: bool,
    /// The comment before that root.
    pub header: String,
    /// The first file has includes or has joined a configuration, so all that the device includes is known.
    pub knows_includes: bool,
    /// The files whose root holds only curves and references.
    pub curve_files: HashSet<PathBuf>,
    /// Each included file, with the path by which it was.
    pub included: HashMap<PathBuf, String>,
    /// The includes that are not in the tree, and that AOSP has.
    pub missing_stock: Vec<(String, Location)>,
    /// That root is normally an inner element, such as `<volume>`.
    pub is_fragment: bool,
    /// `<point>` elements right under that root.
    root_points: Option<Points>,
    /// The files being read, from the first to the innermost include.
    include_stack: Vec<Option<PathBuf>>,
    pub seen: HashSet<PathBuf>,
    hrefs: HashSet<String>,
    misspelt: HashSet<String>,
    nodes_left: usize,
}

impl Scanner {
    pub fn new(sources: Sources, unit: Option<Unit>) -> Self {
        Self {
            sources,
            unit,
            groups_of_device: Vec::new(),
            assignments: Vec::new(),
            has_version: false,
            header: String::new(),
            knows_includes: false,
            curve_files: HashSet::new(),
            included: HashMap::new(),
            missing_stock: Vec::new(),
            volumes: Vec::new(),
            groups: Vec::new(),
            members: BTreeMap::new(),
            members_from_comments: BTreeMap::new(),
            ports: Vec::new(),
            car: None,
            references: HashMap::new(),
            spellings: HashMap::new(),
            findings: Vec::new(),
            root: None,
            is_fragment: false,
            root_points: None,
            include_stack: Vec::new(),
            seen: HashSet::new(),
            hrefs: HashSet::new(),
            misspelt: HashSet::new(),
            nodes_left: limits::NODES,
        }
    }

    pub fn document(
        &mut self,
        name: &str,
        path: Option<PathBuf>,
        decoded: Decoded,
    ) -> Result<(), ReadError> {
        let mut xml = Xml::new(name, path.as_deref(), decoded, &mut self.nodes_left)?;
        let mut findings = std::mem::take(&mut xml.findings);
        self.seen.extend(path.clone());
        self.include_stack.push(path.clone());
        let outcome = xml.parse(&mut findings, |root| {
            let name = root.tag_name().name();
            let is_any = |names: &[&str]| names.iter().any(|own| name.eq_ignore_ascii_case(own));
            self.curve_files.extend(path.filter(|_| is_any(&["volumes", "volumeGroups"])));
            if self.root.is_none() {
                self.is_fragment = is_any(&["volume", "volumeGroup", "reference", "point"]);
                self.has_version = root.has_attribute("version");
                let header = root.prev_siblings().find_map(|node| comment_after(node, ""));
                self.header = header.unwrap_or_default().to_owned();
                self.root = Some((xml.location(root), name.to_owned()));
                self.root_points = Some(self.points(&xml, root)?)
                    .filter(|_| self.child(&xml, root, "point").is_some());
            }
            self.element(&xml, root, None)
        });
        self.include_stack.pop();
        self.findings.append(&mut findings);
        outcome
    }

    /// Takes all but the curves from the configuration that includes the first file.
    pub fn join(&mut self, configuration: Self) {
        let is_new_error =
            |finding: &Finding| finding.rule.severity == Error && !self.findings.contains(finding);
        let errors: Vec<Finding> =
            configuration.findings.into_iter().filter(is_new_error).collect();
        self.findings.extend(errors);
        self.references = configuration.references;
        self.spellings = configuration.spellings;
        self.members = configuration.members;
        self.assignments = configuration.assignments;
        self.groups_of_device = configuration.groups;
        self.included = configuration.included;
        self.missing_stock = configuration.missing_stock;
        self.missing_stock.retain(|(name, _)| STOCK_TABLES.contains(&name.as_str()));
        self.seen.extend(configuration.seen);
        self.knows_includes = true;
    }

    pub fn lacks_stock(&self, names: &[&str]) -> bool {
        self.missing_stock.iter().any(|(name, _)| names.contains(&name.as_str()))
    }

    /// Reads a file of the folder, unless it has been read.
    pub fn file(&mut self, path: PathBuf) -> Result<(), ReadError> {
        if self.seen.contains(&path) {
            return Ok(());
        }
        let name = name_of(&path);
        let decoded = self.sources.load(&path, &name)?;
        self.document(&name, Some(path), decoded)
    }

    /// The reference of exactly this name, or else ignoring case, with its declared spelling.
    pub fn find_reference(&self, name: &str) -> Option<(&String, &Points)> {
        let folded = || {
            self.references.get_key_value(self.spellings.get(&name.trim().to_ascii_lowercase())?)
        };
        self.references.get_key_value(name).or_else(folded)
    }

    pub fn add_volume(&mut self, volume: Volume) -> Result<(), ReadError> {
        check_count(&volume.location, self.volumes.len())?;
        self.volumes.push(volume);
        Ok(())
    }

    pub fn add_group(&mut self, group: Group, location: &Location) -> Result<(), ReadError> {
        check_count(location, self.groups.len())?;
        if self.groups.iter().any(|(other, _)| other.name == group.name) {
            self.findings.push(GROUP_TWICE.at(location, quoted(&group.name)));
        }
        self.groups.push((group, location.clone()));
        Ok(())
    }

    pub fn add_member(&mut self, stream: &str, group: &str) {
        if self.members.len() < limits::CURVES && !stream.trim().is_empty() {
            self.members.entry(plain_name(stream)).or_insert_with(|| plain_name(group));
        }
    }

    pub fn has_references(&self) -> bool {
        !self.references.is_empty()
    }

    /// The points of a fragment that holds one curve and names no stream.
    pub fn only_curve(&self) -> Result<Option<Curve>, ReadError> {
        let points = match (&self.volumes[..], self.references.len()) {
            ([], 0) => self.root_points.as_ref(),
            ([], 1) => self.references.values().next(),
            ([Volume { stream, body: Body::Inline(points), .. }], _) if stream.is_empty() => {
                Some(points)
            }
            _ => None,
        };
        match points {
            Some(Points {
                curve: None,
                fault: Some(Finding { location: Some(location), detail, .. }),
            }) => Err(ReadError::at(location, detail)),
            points => Ok(points.and_then(|points| points.curve.clone())),
        }
    }

    fn element(&mut self, xml: &Xml, node: Node, group: Option<&Group>) -> Result<(), ReadError> {
        if self.is_element(xml, node, "volume") {
            return self.volume(xml, node, group);
        }
        if self.is_element(xml, node, "reference") {
            return self.reference(xml, node);
        }
        if self.is_element(xml, node, "carAudioConfiguration") && self.car.is_none() {
            self.car = Some(car::read_layout(self, xml, node)?);
            return Ok(());
        }
        if self.is_element(xml, node, "devicePort") && self.ports.len() < limits::CURVES {
            let port = car::read_port(self, xml, node)?;
            self.ports.extend(port);
        }
        if self.is_element(xml, node, "AttributesGroup") {
            let stream = self.attribute(xml, node, "streamType")?;
            let group = self.attribute(xml, node, "volumeGroup")?;
            self.add_member(&stream, &group);
            if self.assignments.len() < limits::CURVES {
                self.assignments.push(Assignment { location: xml.location(node), stream, group });
            }
        }
        if self.is_element(xml, node, "include") && self.include(xml, node)? {
            return Ok(());
        }
        let own = if self.is_element(xml, node, "volumeGroup") {
            Some(self.group(xml, node)?)
        } else {
            None
        };
        let mut children = node.children().filter(Node::is_element);
        children.try_for_each(|child| self.element(xml, child, own.as_ref().or(group)))
    }

    /// Returns whether the file exists. If not, the element's fallback applies.
    fn include(&mut self, xml: &Xml, node: Node) -> Result<bool, ReadError> {
        let (href, location) = (self.attribute(xml, node, "href")?, xml.location(node));
        let is_first_mention = self.hrefs.insert(href.clone());
        if self.hrefs.len() > limits::CURVES {
            return Err(ReadError::at(
                &location,
                "there are more includes than the limit of 2,000",
            ));
        }
        self.knows_includes = true;
        let asked = file_name(&href);
        let Some(path) = self.sources.find_include(&href, location.path()) else {
            let is_stock =
                STOCK_TABLES.iter().chain(&STOCK_FILES).any(|start| asked.starts_with(start));
            match (is_first_mention, is_stock) {
                (true, true) => self.missing_stock.push((asked.to_owned(), location)),
                (true, false) => self.findings.push(MISSING_INCLUDE.at(&location, href)),
                (false, _) => {}
            }
            return Ok(false);
        };
        self.included.insert(path.clone(), href.trim().to_owned());
        let found = name_of(&path);
        if is_first_mention && asked != found && asked.to_lowercase() == found.to_lowercase() {
            self.findings
                .push(INCLUDE_CASE.at(&location, format!("{} should be {found}", quoted(asked))));
        }
        if self.include_stack.iter().flatten().any(|open| *open == path) {
            return Err(ReadError::at(&location, format!("the include of {href} makes a cycle")));
        }
        if self.include_stack.len() > limits::INCLUDE_DEPTH {
            return Err(ReadError::at(&location, "includes are nested deeper than the limit of 8"));
        }
        self.file(path).map(|()| true)
    }

    fn group(&mut self, xml: &Xml, node: Node) -> Result<Group, ReadError> {
        let name = self.child(xml, node, "name").map(text).unwrap_or_default();
        let [min, max] = ["indexMin", "indexMax"].map(|bound| {
            let child = self.child(xml, node, bound)?;
            // Android writes -1 for a range that is set elsewhere.
            let value =
                number(&text(child)).map(f64::round).filter(|&n| n <= Curve::MAX_INDEX.into());
            if value.is_none() {
                let detail = format!("{bound} is {}, not 0 to 10,000", quoted(&text(child)));
                self.findings.push(BAD_RANGE.at(&xml.location(child), detail));
            }
            value.filter(|&n| n >= 0.0).map(|n| n as u16)
        });
        let group = Group { name: checked_name(xml, node, name.trim())?, min, max };
        let noted = node.children().find_map(|child| comment_after(child, STREAMS_COMMENT));
        for stream in noted.unwrap_or_default().split_whitespace().take(32) {
            self.members_from_comments
                .insert(checked_name(xml, node, stream)?, plain_name(&group.name));
        }
        self.add_group(group.clone(), &xml.location(node)).map(|()| group)
    }

    fn volume(&mut self, xml: &Xml, node: Node, group: Option<&Group>) -> Result<(), ReadError> {
        let stream = match group {
            Some(group) => group.name.clone(),
            None => self.attribute(xml, node, "stream")?,
        };
        let device = self.attribute(xml, node, "deviceCategory")?;
        let body = match self.attribute(xml, node, "ref")? {
            name if name.trim().is_empty() => Body::Inline(self.points(xml, node)?),
            name => Body::Ref(name),
        };
        self.add_volume(Volume {
            location: xml.location(node),
            group: group.cloned(),
            stream,
            device,
            body,
            steps: steps_from_comment(node),
        })
    }

    fn reference(&mut self, xml: &Xml, node: Node) -> Result<(), ReadError> {
        check_count(&xml.location(node), self.references.len())?;
        let (name, points) = (self.attribute(xml, node, "name")?, self.points(xml, node)?);
        self.spellings.entry(name.trim().to_ascii_lowercase()).or_insert_with(|| name.clone());
        self.references.entry(name).or_insert(points);
        Ok(())
    }

    fn points(&mut self, xml: &Xml, node: Node) -> Result<Points, ReadError> {
        let (mut points, mut fault) = (Vec::new(), None);
        for child in node.children() {
            if !self.is_element(xml, child, "point") {
                continue;
            }
            let written = text(child);
            let joined = without_thousands_spaces(&written);
            let pair = joined.split_once(',').filter(|(_, level)| !level.contains(','));
            let Some((Some(index), Some(level))) = pair.map(|(a, b)| (number(a), number(b))) else {
                let detail = format!("{} is not index,millibel", quoted(&written));
                return Ok(Points {
                    curve: None,
                    fault: Some(UNREADABLE_POINT.at(&xml.location(child), detail)),
                });
            };
            if fault.is_none() && !written.split(',').all(|part| part.parse::<i64>().is_ok()) {
                fault = Some(LOOSE_POINT.at(&xml.location(child), quoted(&written)));
            }
            let point = Curve::point(index.round() as i64, level.round() as i64);
            points
                .push((point.map_err(|error| ReadError::at(&xml.location(child), error))?, level));
        }
        if looks_like_decibels(points.iter().map(|(_, level)| *level))
            && self.unit.ok_or_else(|| ReadError::UnitNeeded(xml.location(node).to_string()))?
                == Unit::Decibel
        {
            points
                .iter_mut()
                .for_each(|(point, level)| point.level.0 = (*level * 100.0).round() as i32);
            fault = Some(
                IN_DECIBELS.at(&xml.location(node), "`curves export` writes them as millibels"),
            );
        }
        match Curve::new(points.into_iter().map(|(point, _)| point)) {
            Ok(curve) => Ok(Points { curve: Some(curve), fault }),
            Err(CurveError::Empty) => {
                let fault = UNREADABLE_POINT.at(&xml.location(node), "there are no points");
                Ok(Points { curve: None, fault: Some(fault) })
            }
            Err(error) => Err(ReadError::at(&xml.location(node), error)),
        }
    }

    fn child<'a, 'x>(&mut self, xml: &Xml, node: Node<'a, 'x>, name: &str) -> Option<Node<'a, 'x>> {
        node.children().find(|&child| self.is_element(xml, child, name))
    }

    pub fn is_element(&mut self, xml: &Xml, node: Node, name: &str) -> bool {
        self.name_matches(xml, node, node.tag_name().name(), name)
    }

    /// The attribute's value, or an empty string.
    pub fn attribute(&mut self, xml: &Xml, node: Node, name: &str) -> Result<String, ReadError> {
        let found =
            node.attributes().find(|found| self.name_matches(xml, node, found.name(), name));
        checked_name(xml, node, found.map_or("", |found| found.value()))
    }

    fn name_matches(&mut self, xml: &Xml, node: Node, written: &str, name: &str) -> bool {
        let fits = written.eq_ignore_ascii_case(name);
        if fits && written != name && self.misspelt.insert(name.to_owned()) {
            self.findings
                .push(MISSPELT.at(&xml.location(node), format!("{written} should be {name}")));
        }
        fits
    }
}

/// As millibels, such a curve would stay within 2 dB of full volume. Real ones that do have round figures.
fn looks_like_decibels(levels: impl Iterator<Item = f64> + Clone) -> bool {
    let lowest = levels.clone().fold(0.0, f64::min);
    let is_odd = |level: f64| {
        level.fract() != 0.0 || (lowest <= -10.0 && level % 100.0 != 0.0 && level != -150.0)
    };
    levels.clone().all(|level| (-200.0..=24.0).contains(&level)) && { levels }.any(is_odd)
}

/// What follows `opening`, if the node is a comment that starts with it.
fn comment_after<'a>(node: Node<'a, '_>, opening: &str) -> Option<&'a str> {
    node.text().filter(|_| node.is_comment())?.trim().strip_prefix(opening)
}

/// The comment right before a `<volume>` that gives its stream's steps.
pub(super) fn steps_comment<'a, 'x>(volume: Node<'a, 'x>) -> Option<Node<'a, 'x>> {
    let before = volume.prev_siblings().skip(1).find(|node| !node.is_text())?;
    comment_after(before, STEPS_COMMENT).map(|_| before)
}

fn steps_from_comment(volume: Node) -> Option<StepRange> {
    let (min, max) = comment_after(steps_comment(volume)?, STEPS_COMMENT)?.split_once(" to ")?;
    let [min, max] = [min, max].map(|end| end.parse().ok().filter(|&end| end <= Curve::MAX_INDEX));
    Some(StepRange::new(Step(min?), Step(max?)))
}

pub(super) fn text(node: Node) -> String {
    node.children().filter(Node::is_text).filter_map(|child| child.text()).collect()
}

fn checked_name(xml: &Xml, node: Node, name: &str) -> Result<String, ReadError> {
    if name.len() > limits::NAME_LENGTH {
        return Err(ReadError::at(
            &xml.location(node),
            "a name is longer than the limit of 256 bytes",
        ));
    }
    Ok(name.to_owned())
}

fn check_count(location: &Location, so_far: usize) -> Result<(), ReadError> {
    if so_far == limits::CURVES {
        return Err(ReadError::at(location, "there are more curves than the limit of 2,000"));
    }
    Ok(())
}
