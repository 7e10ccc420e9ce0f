//! Builds a table from the scanned files, by Android's rules.

use std::path::Path;

use evenkeel_dsp::internal::CurveTableExt;
use evenkeel_dsp::internal::built_in::{self, INTERNAL_STREAMS};
use evenkeel_dsp::internal::streams::{DEVICES, STREAMS, default_steps};
use evenkeel_dsp::volume::{CurveTable, Step, StepRange};

use super::dialect::{
    Dialect, Placement, USUAL_FOLDER, VOLUMES_FILE, canonical_device, canonical_stream,
    holds_groups, plain_name,
};
use super::finding::Severity::{Error, Note, Warning};
use super::finding::{Finding, Rule, quoted};
use super::import::{Import, ReadError};
use super::scan::{Body, Group, MISSING_INCLUDE, MISSPELT, Points, STOCK_TABLES, Scanner, Volume};
use super::{strategies, write};

const DANGLING: Rule =
    Rule::new(Error, "a curve is left out, since its ref is nowhere").on_import();
const NAMELESS: Rule = Rule::new(Error, "a curve is left out, since it lacks a name").on_import();
const BUILT_IN_REF: Rule =
    Rule::new(Note, "a ref is not in these files, so Android's stock curve stands in").on_import();
const NOT_INCLUDED: Rule =
    Rule::new(Error, "the phone loses a curve whose ref is in no file that is included")
        .on_import();
const STOCK_INCLUDES: Rule =
    Rule::new(Note, "stock files are not in the folder, so AOSP's are taken to be copied in")
        .on_import();
const REPEATED: Rule = Rule::new(Warning, "a second curve for a stream and device is ignored");
const UNKNOWN_STREAM: Rule =
    Rule::new(Warning, "stock Android loses every curve of a file that names an unknown stream");
const UNKNOWN_DEVICE: Rule = Rule::new(Warning, "stock Android skips an unknown device category");
const UNKNOWN_DEVICE_UNDER_AIDL: Rule = Rule::new(
    Warning,
    "under an AIDL HAL one unknown device category costs every curve, and all plays at full volume",
);
const GROUPS_FOR_VOLUMES: Rule = Rule::new(
    Error,
    "Android reads only <volumes> here, so with volume groups every step plays at full volume",
);
const VOLUMES_FOR_GROUPS: Rule = Rule::new(
    Error,
    "the engine reads only <volumeGroups> here, so with <volumes> every step plays at full volume",
);
const EMPTY_GROUP: Rule =
    Rule::new(Error, "a volume group has no curves, so it plays at full volume").on_import();
const BUS_GAINS: Rule = Rule::new(
    Note,
    "a car sets the gains of its buses and usually plays no curve: open car_audio_configuration.xml for its levels",
)
.on_import();
const BAD_STRATEGIES: Rule =
    Rule::new(Warning, "the product strategies cannot be read, so no stream is put in a group")
        .on_import();

const STRATEGIES_FILE: &str = "audio_policy_engine_product_strategies.xml";

impl Import {
    fn add(&mut self, volume: &Volume, scanner: &Scanner) {
        let (stream, device) = (plain_name(&volume.stream), plain_name(&volume.device));
        if stream.is_empty() || device.is_empty() {
            let missing =
                if stream.is_empty() { "no stream or group name" } else { "no deviceCategory" };
            return self.findings.push(NAMELESS.at(&volume.location, missing));
        }
        let mut found = Vec::new();
        let Points { curve, fault } = points_of(volume, scanner, &mut found);
        found.extend(fault);
        let key = (stream.clone(), device.clone());
        self.markup.volumes.push((key.clone(), volume.location.clone()));
        if let Some(first) = self.locations.get(&key) {
            found = vec![REPEATED.at(&volume.location, format!("the first is in {}", first.file))];
        } else if let Some(curve) = curve {
            if let Some(steps) = volume.group.as_ref().map(steps_of).or(volume.steps)
                && !self.table.has_stream(&stream)
            {
                self.table.set_steps(&stream, steps);
                if volume.group.is_none() && steps == default_steps(&stream) {
                    self.dialect.usual_steps_meant.insert(stream.clone());
                }
            }
            self.table.insert(&stream, &device, curve);
            self.locations.insert(key, volume.location.clone());
            self.record_spellings(volume, &stream, &device, &mut found);
        }
        self.findings.extend(found.into_iter().map(|finding| finding.of(&stream, &device)));
    }

    fn record_spellings(
        &mut self,
        volume: &Volume,
        stream: &str,
        device: &str,
        found: &mut Vec<Finding>,
    ) {
        let mut check_spelling = |written: &str, usual: String| {
            let detail = || format!("{} should be {usual}", quoted(written));
            found.extend((written != usual).then(|| MISSPELT.at(&volume.location, detail())));
        };
        let is_stock = STREAMS.contains(&stream) || INTERNAL_STREAMS.contains(&stream);
        let (is_vendor_stream, is_vendor_device) =
            (volume.group.is_some() || !is_stock, !DEVICES.contains(&device));
        if !is_vendor_stream {
            check_spelling(&volume.stream, canonical_stream(stream));
        } else if volume.stream != self.dialect.stream(stream) {
            self.dialect.streams.entry(stream.to_owned()).or_insert_with(|| volume.stream.clone());
        }
        if !is_vendor_device {
            check_spelling(&volume.device, canonical_device(device));
        } else if volume.device != self.dialect.device(device) {
            self.dialect.devices.entry(device.to_owned()).or_insert_with(|| volume.device.clone());
        }
        let unknown_stream = is_vendor_stream && volume.group.is_none();
        found.extend(unknown_stream.then(|| UNKNOWN_STREAM.at(&volume.location, &volume.stream)));
        found.extend(is_vendor_device.then(|| UNKNOWN_DEVICE.at(&volume.location, &volume.device)));
        found.extend(
            is_vendor_device
                .then(|| UNKNOWN_DEVICE_UNDER_AIDL.at(&volume.location, &volume.device)),
        );
    }

    /// Picks the export form, and reports curves in a form that Android does not read from
    /// that file.
    fn check_form(&mut self, volumes: &[Volume], scanner: &Scanner) {
        let Some((location, root)) = &scanner.root else { return };
        let wants_groups = match root.to_ascii_lowercase().as_str() {
            "audiopolicyconfiguration" => Some(false),
            "configuration" => Some(true),
            _ => holds_groups(&location.file),
        };
        let is_misplaced = |volume: &&Volume| wants_groups == Some(volume.group.is_none());
        if let Some(volume) = volumes.iter().find(is_misplaced) {
            let rule = if volume.group.is_some() { GROUPS_FOR_VOLUMES } else { VOLUMES_FOR_GROUPS };
            self.findings.push(rule.at(&volume.location, quoted(&volume.stream)));
        }
        let is_named_as_stream = |(group, _): &(Group, _)| {
            group.name.eq_ignore_ascii_case(&canonical_stream(&plain_name(&group.name)))
        };
        self.dialect.is_of_engine = self.dialect.has_groups_named_as_streams()
            && (wants_groups == Some(true) || !scanner.groups.iter().all(is_named_as_stream));
    }

    /// Notes which of the device's files an export would stand for.
    fn place(&mut self, volumes: &[Volume], scanner: &Scanner) {
        let Some(first) = volumes.first().map(|volume| &volume.location) else { return };
        let path = first.path();
        let href = path.and_then(|path| scanner.included.get(path));
        let is_whole_file = path
            .is_none_or(|path| scanner.curve_files.contains(path) || scanner.is_fragment)
            && self.markup.curve_files().count() <= 1;
        if !is_whole_file {
            self.dialect.placement = Placement::Inside;
        } else if href.is_none() {
            write::read_destination(&scanner.header, &mut self.dialect, &self.table);
        }
        if href.is_some() || holds_groups(&first.file).is_some() || !is_whole_file {
            self.dialect.file = Some(first.file.to_string());
            let absolute = href
                .filter(|href| href.starts_with('/'))
                .and_then(|href| Some(href.rsplit_once('/')?.0.to_owned()));
            let folder =
                absolute.or_else(|| folder_on_device(path?)).or(self.dialect.folder.take());
            self.dialect.folder = folder.filter(|folder| folder != USUAL_FOLDER);
        }
    }

    /// A group that no stream plays may be empty by design, unless all are.
    fn check_empty_groups(&mut self, has_volumes: bool) {
        let Some(root) = self.root.as_ref().filter(|_| self.dialect.groups) else { return };
        for group in self.dialect.empty.keys() {
            let streams =
                STREAMS.into_iter().filter(|stream| self.table.curve_owner(stream) == group);
            let detail = match streams.collect::<Vec<_>>().join(", ") {
                streams if !streams.is_empty() => {
                    format!("{streams} would be at 0 dB on every step")
                }
                _ if has_volumes => continue,
                _ => group.clone(),
            };
            self.findings.push(EMPTY_GROUP.at(root, detail));
        }
    }
}

/// Where a file was pulled from, if its folders show that.
fn folder_on_device(file: &Path) -> Option<String> {
    let names: Vec<&str> = file.parent()?.iter().filter_map(|name| name.to_str()).collect();
    let etc = names.iter().rposition(|&name| name == "etc")?;
    let partition = names[..etc].last().filter(|name| ["odm", "system"].contains(name));
    Some(format!("/{}/{}", partition.unwrap_or(&"vendor"), names[etc..].join("/")))
}

fn steps_of(group: &Group) -> StepRange {
    let usual = default_steps(&plain_name(&group.name));
    StepRange::new(group.min.map_or(usual.min(), Step), group.max.map_or(usual.max(), Step))
}

fn points_of(volume: &Volume, scanner: &Scanner, found: &mut Vec<Finding>) -> Points {
    let name = match &volume.body {
        Body::Inline(points) => return points.clone(),
        Body::Ref(name) => name,
    };
    let key = name.trim().to_ascii_lowercase();
    let (spelling, points) = match (scanner.find_reference(name), built_in::reference(&key)) {
        (Some((spelling, points)), _) => (spelling.clone(), points.clone()),
        (None, Some(curve)) => {
            let is_said = scanner.lacks_stock(&STOCK_TABLES);
            found.extend((!is_said).then(|| BUILT_IN_REF.at(&volume.location, name)));
            (key.to_ascii_uppercase(), Points { curve: Some(curve), fault: None })
        }
        (None, None) => {
            return Points { curve: None, fault: Some(DANGLING.at(&volume.location, name)) };
        }
    };
    let detail = || format!("{} should be {spelling}", quoted(name));
    found.extend((*name != spelling).then(|| MISSPELT.at(&volume.location, detail())));
    points
}

pub(super) fn assemble(mut scanner: Scanner) -> Result<Import, ReadError> {
    let volumes = std::mem::take(&mut scanner.volumes);
    let root = scanner.root.clone();
    if let Some((_, first)) = scanner.missing_stock.first() {
        let names: Vec<&str> =
            scanner.missing_stock.iter().map(|(name, _)| name.as_str()).collect();
        scanner.findings.push(STOCK_INCLUDES.at(first, names.join(", ")));
    }
    if let (true, Some((location, name))) = (volumes.is_empty() && scanner.groups.is_empty(), &root)
    {
        let cause = format!("it holds no curves: {}", no_curves_cause(&scanner, name));
        return on_stock_curves(scanner).ok_or_else(|| ReadError::at(location, cause));
    }
    seek_references_next_door(&volumes, &mut scanner)?;
    let groups = volumes.is_empty() || volumes.iter().any(|volume| volume.group.is_some());
    if groups
        && scanner.members.is_empty()
        && let Some(strategies) = scanner.sources.find(STRATEGIES_FILE)
        && let Err(error) = scanner.file(strategies)
    {
        scanner.findings.push(BAD_STRATEGIES.found(error.to_string()));
    }
    if groups {
        let found = strategies::check(&scanner);
        scanner.findings.extend(found);
    }
    if let Some(port) = scanner.ports.iter().find(|port| port.is_bus_with_gain()) {
        scanner.findings.push(BUS_GAINS.at(&port.location, "this bus has a <gain>"));
    }
    let mut import = Import {
        dialect: Dialect { groups, ..Dialect::default() },
        findings: std::mem::take(&mut scanner.findings),
        files: scanner.seen.iter().cloned().collect(),
        root: root.map(|(location, _)| location),
        ..Import::default()
    };
    for volume in &volumes {
        import.add(volume, &scanner);
    }
    import.markup.groups =
        scanner.groups.iter().map(|(group, at)| (plain_name(&group.name), at.clone())).collect();
    let groups = scanner.groups.iter().map(|(group, _)| (&group.name, steps_of(group)));
    for (name, steps) in groups.chain(
        volumes.iter().map(|volume| (&volume.stream, default_steps(&plain_name(&volume.stream)))),
    ) {
        let stream = plain_name(name);
        if !stream.is_empty() && !import.table.has_stream(&stream) {
            import.table.set_steps(&stream, steps);
            if *name != import.dialect.stream(&stream) {
                import.dialect.streams.insert(stream.clone(), name.clone());
            }
            import.dialect.empty.insert(stream, [steps.min().0, steps.max().0]);
        }
    }
    let members =
        if scanner.members.is_empty() { &scanner.members_from_comments } else { &scanner.members };
    for (stream, group) in members.iter().filter(|_| import.dialect.groups) {
        if stream != group && stream != "default" && import.table.has_stream(group) {
            import.dialect.members.insert(stream.clone(), group.clone());
        }
    }
    import.dialect.apply_to(&mut import.table);
    import.check_form(&volumes, &scanner);
    import.place(&volumes, &scanner);
    import.check_empty_groups(!volumes.is_empty());
    Ok(import)
}

/// A phone whose tree has no curves of its own, and takes AOSP's file.
fn on_stock_curves(scanner: Scanner) -> Option<Import> {
    let is_car = scanner.ports.iter().any(|port| port.is_bus_with_gain());
    // Which references that file uses is not known here, so a tree's own could not be applied.
    if !scanner.lacks_stock(&[VOLUMES_FILE]) || is_car || scanner.has_references() {
        return None;
    }
    let mut import = Import::of(CurveTable::built_in().clone());
    import.markup.stock_file = scanner.sources.folder.map(|folder| folder.join(VOLUMES_FILE));
    import.root = scanner.root.map(|(location, _)| location);
    import.findings = scanner.findings;
    import.files = scanner.seen.into_iter().collect();
    Some(import)
}

/// A file that nothing includes is one part of the whole, which the user may have pulled alone.
/// Where the includes are known the device loses the curve, and the neighbour's only stands in.
fn seek_references_next_door(volumes: &[Volume], scanner: &mut Scanner) -> Result<(), ReadError> {
    let mut unresolved = Vec::new();
    for volume in volumes {
        let Body::Ref(name) = &volume.body else { continue };
        let is_stock = || {
            scanner.lacks_stock(&STOCK_TABLES)
                && built_in::reference(&name.trim().to_ascii_lowercase()).is_some()
        };
        if scanner.find_reference(name).is_none() && !is_stock() {
            unresolved.push((volume, name));
        }
    }
    for (volume, name) in unresolved.iter().filter(|_| scanner.knows_includes) {
        let finding = NOT_INCLUDED.at(&volume.location, *name);
        scanner.findings.push(finding.of(&plain_name(&volume.stream), &plain_name(&volume.device)));
    }
    let tables: &[&str] = match unresolved.first() {
        None => &[],
        Some((volume, _)) if volume.group.is_none() => &STOCK_TABLES[..1],
        Some(_) => &[STOCK_TABLES[1], "audio_policy_engine_default_volumes.xml"],
    };
    let found: Vec<_> = tables.iter().filter_map(|name| scanner.sources.find(name)).collect();
    found.into_iter().try_for_each(|path| scanner.file(path))
}

fn no_curves_cause(scanner: &Scanner, root: &str) -> String {
    let missing = scanner.findings.iter().filter(|finding| finding.rule == MISSING_INCLUDE);
    let stock = scanner.missing_stock.iter().map(|(name, _)| name);
    let missing: Vec<&str> =
        missing.map(|finding| &finding.detail).chain(stock).map(String::as_str).take(12).collect();
    if scanner.ports.iter().any(|port| port.is_bus_with_gain()) {
        "it has the gains of a car's buses, so open car_audio_configuration.xml, with this file beside it".into()
    } else if !missing.is_empty() {
        format!("they may be in an include that is not in the folder ({})", missing.join(", "))
    } else if scanner.has_references() {
        "it has only references, so open the file that uses them, such as audio_policy_volumes.xml"
            .into()
    } else if root.eq_ignore_ascii_case("volumeGroups") {
        "these groups only sort a car's sounds, and its levels are in car_audio_configuration.xml or `adb shell dumpsys car_service`".into()
    } else {
        format!("there is no <volume> element in {}", quoted(root))
    }
}
