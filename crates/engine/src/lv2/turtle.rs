//! The bundle's Turtle, made from the parameter table.

use evenkeel_dsp::dsp::{Layout, Speaker};
use evenkeel_dsp::internal::{LAYOUTS, layout_inputs, layout_name};
use evenkeel_support::text::DESCRIPTION;

use super::ports::{self, Port};
use crate::params::{Id, Kind, PARAMS, Page, Param};
use crate::state::presets::{BUILT_IN, BuiltIn};

const BINARY: &str = "evenkeel.so";
const PLUGINS: &str = "evenkeel.ttl";
const PRESETS: &str = "presets.ttl";

const SEQUENCE: &str = "atom:bufferType atom:Sequence";

/// The port is a linear gain, so no host can show it in dB. `units:coef` would print as "* 1.000".
const GAIN_UNIT: &str = "units:unit [ a units:Unit ; rdfs:label \"linear gain\" ; \
    units:symbol \"of full\" ; units:render \"%.3f of full\" ]";

const PREFIXES: &str = "\
@prefix atom: <http://lv2plug.in/ns/ext/atom#> .
@prefix doap: <http://usefulinc.com/ns/doap#> .
@prefix foaf: <http://xmlns.com/foaf/0.1/> .
@prefix lv2: <http://lv2plug.in/ns/lv2core#> .
@prefix opts: <http://lv2plug.in/ns/ext/options#> .
@prefix pg: <http://lv2plug.in/ns/ext/port-groups#> .
@prefix pprops: <http://lv2plug.in/ns/ext/port-props#> .
@prefix pset: <http://lv2plug.in/ns/ext/presets#> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix state: <http://lv2plug.in/ns/ext/state#> .
@prefix ui: <http://lv2plug.in/ns/extensions/ui#> .
@prefix units: <http://lv2plug.in/ns/extensions/units#> .
@prefix urid: <http://lv2plug.in/ns/ext/urid#> .
";

/// Each file of the bundle but the binary: its name and its text.
pub fn files() -> Vec<(&'static str, String)> {
    let file = |parts: Vec<String>| format!("{PREFIXES}\n{}", parts.join("\n"));
    let listed = LAYOUTS.map(|layout| {
        subject(
            &uri(layout),
            &[
                "a lv2:Plugin".into(),
                format!("lv2:binary <{BINARY}>"),
                format!("rdfs:seeAlso <{PLUGINS}>"),
            ],
        )
    });
    let mut manifest = Vec::from(listed);
    manifest.push(editor());
    manifest.extend(BUILT_IN.iter().map(|preset| {
        let mut facts = preset_heading(preset);
        facts.push(format!("rdfs:seeAlso <{PRESETS}>"));
        subject(&preset_uri(preset), &facts)
    }));
    let described =
        Page::ALL.map(page_group).into_iter().chain(inline_display()).chain(LAYOUTS.map(plugin));
    vec![
        ("manifest.ttl", file(manifest)),
        (PLUGINS, file(described.collect())),
        (PRESETS, file(BUILT_IN.iter().map(preset).chain([state_property()]).collect())),
    ]
}

fn editor() -> String {
    subject(&ports::UI_URI.to_string_lossy(), &[
        "a ui:X11UI".into(),
        format!("lv2:binary <{BINARY}>"),
        format!("ui:binary <{BINARY}>"),
        "lv2:requiredFeature ui:idleInterface, ui:parent, <http://lv2plug.in/ns/ext/instance-access>".into(),
        "lv2:optionalFeature ui:resize, ui:touch, opts:options, urid:map".into(),
        "opts:supportedOption ui:scaleFactor".into(),
        "lv2:extensionData ui:idleInterface".into(),
    ])
}

/// Only Ardour installs a definition of these, and a validator wants one.
fn inline_display() -> [String; 2] {
    [(ports::INLINE_DISPLAY, "a lv2:ExtensionData"), (ports::QUEUE_DRAW, "a lv2:Feature")]
        .map(|(uri, class)| subject(&uri.to_string_lossy(), &[class.into()]))
}

fn state_property() -> String {
    subject(
        &ports::STATE_KEY.to_string_lossy(),
        &["a rdf:Property".into(), "rdfs:label \"Evenkeel's state\"".into()],
    )
}

fn preset_uri(preset: &BuiltIn) -> String {
    format!("urn:evenkeel:preset:{}", preset.id)
}

fn preset_heading(preset: &BuiltIn) -> Vec<String> {
    let plugins = LAYOUTS.map(|layout| format!("<{}>", uri(layout)));
    vec![
        "a pset:Preset".into(),
        format!("rdfs:label {}", quoted(preset.name)),
        format!("lv2:appliesTo {}", plugins.join(", ")),
    ]
}

fn preset(preset: &BuiltIn) -> String {
    let (document, mut facts) = (preset.document(), preset_heading(preset));
    facts.extend(PARAMS.iter().filter_map(|param| {
        let (symbol, value) =
            (ports::control_symbol(param), ports::translate(param.id, document.value(param.id)?));
        Some(format!("lv2:port [ lv2:symbol \"{symbol}\" ; pset:value {value:?} ]"))
    }));
    // A preset with no state would put the built-in curves in place of the user's.
    let state = quoted(r#"{"format":1,"keep_state":true}"#);
    facts.push(format!("state:state [ <{}> {state} ]", ports::STATE_KEY.to_string_lossy()));
    subject(&preset_uri(preset), &facts)
}

fn uri(layout: Layout) -> String {
    ports::uri(layout).to_string_lossy().into_owned()
}

fn subject(uri: &str, facts: &[String]) -> String {
    format!("<{uri}>\n    {} .\n", facts.join(" ;\n    "))
}

fn blank(facts: &[String]) -> String {
    format!("[\n        {}\n    ]", facts.join(" ;\n        "))
}

/// JSON's escapes are all Turtle's too.
fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

fn page_uri(page: Page) -> String {
    format!("urn:evenkeel:page:{}", page.name().to_lowercase())
}

fn page_group(page: Page) -> String {
    let name = quoted(page.name());
    subject(
        &page_uri(page),
        &[
            "a pg:InputGroup".into(),
            format!("lv2:symbol \"{}_controls\"", page.name().to_lowercase()),
            format!("lv2:name {name}"),
            format!("rdfs:label {name}"),
        ],
    )
}

fn group_class(speakers: &[Speaker]) -> &'static str {
    match speakers.len() {
        1 => "pg:MonoGroup",
        2 => "pg:StereoGroup",
        6 => "pg:FivePointOneGroup",
        8 => "pg:SevenPointOneGroup",
        // LV2's four-channel group has a centre and one rear speaker.
        _ => "pg:DiscreteGroup",
    }
}

fn plugin(layout: Layout) -> String {
    let uri = uri(layout);
    let all_ports: Vec<String> = Port::all(layout).map(|port| describe(layout, port)).collect();
    let mut groups = String::new();
    for (direction, class, speakers) in
        [("in", "Input", layout_inputs(layout)), ("out", "Output", layout.speakers())]
    {
        let mut facts = vec![
            format!("a pg:{class}Group, {}", group_class(speakers)),
            format!("lv2:symbol \"{direction}\""),
            format!("rdfs:label \"{class}\""),
        ];
        facts.extend((direction == "out").then(|| format!("pg:source <{uri}#in>")));
        groups += &(subject(&format!("{uri}#{direction}"), &facts) + "\n");
    }
    groups
        + &subject(&uri, &[
            "a lv2:Plugin, lv2:SpatialPlugin, doap:Project".into(),
            format!("doap:name \"Evenkeel {} Balance\"", layout_name(layout)),
            format!("rdfs:comment {}", quoted(DESCRIPTION)),
            "doap:license <https://spdx.org/licenses/MIT>, <https://spdx.org/licenses/Apache-2.0>".into(),
            "doap:maintainer [ a foaf:Person ; foaf:name \"Evenkeel\" ]".into(),
            // LV2 takes an odd or zero minor version for a development build, which hosts may hide.
            format!("lv2:minorVersion {}", 2 * (100 * version(env!("CARGO_PKG_VERSION_MAJOR")) + version(env!("CARGO_PKG_VERSION_MINOR")))),
            format!("lv2:microVersion {}", 2 * version(env!("CARGO_PKG_VERSION_PATCH"))),
            format!("lv2:optionalFeature lv2:hardRTCapable, urid:map, <{}>", ports::QUEUE_DRAW.to_string_lossy()),
            format!("lv2:extensionData state:interface, <{}>", ports::INLINE_DISPLAY.to_string_lossy()),
            format!("ui:ui <{}>", ports::UI_URI.to_string_lossy()),
            format!("pg:mainInput <{uri}#in>"),
            format!("pg:mainOutput <{uri}#out>"),
            format!("lv2:port {}", all_ports.join(" , ")),
        ])
}

fn version(part: &str) -> u32 {
    part.parse().unwrap_or(0)
}

fn designation(speaker: Speaker) -> &'static str {
    match speaker {
        Speaker::FrontLeft => "left",
        Speaker::FrontRight => "right",
        Speaker::Lfe => "lowFrequencyEffects",
        Speaker::BackLeft => "rearLeft",
        Speaker::BackRight => "rearRight",
        Speaker::BackCentre => "rearCenter",
        Speaker::SideLeft => "sideLeft",
        Speaker::SideRight => "sideRight",
        _ => "center",
    }
}

fn describe(layout: Layout, port: Port) -> String {
    let optional = "lv2:portProperty lv2:connectionOptional".to_owned();
    let (classes, symbol, name, more): (_, String, String, Vec<String>) = match port {
        Port::Control(id) => {
            let name = if id == Id::Bypass { "Enabled" } else { id.param().name };
            let mut facts = control(id.param());
            // A program that was written for the first ports need not know of these.
            facts.extend((id as usize > Id::Bypass as usize).then_some(optional));
            (
                "lv2:InputPort, lv2:ControlPort",
                ports::control_symbol(id.param()).into(),
                name.into(),
                facts,
            )
        }
        Port::Step => {
            let facts = vec![range(0.0, Id::VolumeSteps.param().max), optional + ", lv2:integer"];
            ("lv2:OutputPort, lv2:ControlPort", "step".into(), "Step".into(), facts)
        }
        Port::StepDb => {
            let facts =
                vec![range(ports::SILENCE_DB, 24.0), "units:unit units:db".into(), optional];
            ("lv2:OutputPort, lv2:ControlPort", "step_db".into(), "Step level".into(), facts)
        }
        Port::Notify => {
            let facts = vec![
                SEQUENCE.into(),
                "atom:supports state:StateChanged".into(),
                "lv2:designation lv2:control".into(),
                optional,
            ];
            ("lv2:OutputPort, atom:AtomPort", "notify".into(), "Notify".into(), facts)
        }
        Port::Editor => (
            "lv2:InputPort, atom:AtomPort",
            "editor".into(),
            "Editor".into(),
            vec![SEQUENCE.into(), optional],
        ),
        Port::Freewheel => {
            let facts = vec![
                range(0.0, 1.0),
                "lv2:default 0.0".into(),
                "lv2:designation lv2:freeWheeling".into(),
                optional + ", lv2:toggled, pprops:notOnGUI",
            ];
            ("lv2:InputPort, lv2:ControlPort", "freewheel".into(), "Freewheel".into(), facts)
        }
        Port::Audio(number) => {
            let (classes, direction, way, speaker) = match layout_inputs(layout).get(number) {
                Some(&speaker) => ("lv2:InputPort, lv2:AudioPort", "in", "Input", speaker),
                None => (
                    "lv2:OutputPort, lv2:AudioPort",
                    "out",
                    "Output",
                    layout.speakers()[number - layout_inputs(layout).len()],
                ),
            };
            let facts = vec![
                format!("pg:group <{}#{direction}>", uri(layout)),
                format!("lv2:designation pg:{}", designation(speaker)),
            ];
            (
                classes,
                ports::audio_symbol(direction, speaker),
                format!("{way} {}", speaker.label()),
                facts,
            )
        }
    };
    let heading = vec![
        format!("a {classes}"),
        format!("lv2:index {}", port.index(layout)),
        format!("lv2:symbol \"{symbol}\""),
        format!("lv2:name {}", quoted(&name)),
    ];
    blank(&[heading, more].concat())
}

fn range(min: f32, max: f32) -> String {
    format!("lv2:minimum {min:?} ; lv2:maximum {max:?}")
}

fn control(param: &Param) -> Vec<String> {
    let help =
        if param.id == Id::Bypass { "Off passes the sound through untouched" } else { param.help };
    let mut facts = vec![
        format!("rdfs:comment {}", quoted(help)),
        format!("pg:group <{}>", page_uri(param.page)),
        format!("lv2:default {:?}", ports::translate(param.id, param.default)),
        range(param.min, param.max),
    ];
    let (traits, marked): (_, Vec<f32>) = match param.kind {
        Kind::Pan(_) => (None, vec![-1.0, 0.0, 1.0]),
        Kind::Number("ms") => (Some("units:unit units:ms"), vec![]),
        Kind::Number("dB") => (Some("units:unit units:db"), vec![]),
        Kind::Number(_) => (None, vec![]),
        Kind::Percent => (None, vec![0.0, 1.0, 2.0]),
        Kind::Gain => (Some(GAIN_UNIT), vec![0.0, 1.0]),
        Kind::StepCount => (Some("lv2:portProperty lv2:integer"), vec![0.0]),
        Kind::Switch => (Some("lv2:portProperty lv2:integer, lv2:toggled"), vec![]),
        Kind::Choice(choices) => (
            Some("lv2:portProperty lv2:integer, lv2:enumeration"),
            (0..choices.len()).map(|n| n as f32).collect(),
        ),
    };
    facts.extend(traits.map(str::to_owned));
    facts.extend(marked.into_iter().map(|value| {
        format!(
            "lv2:scalePoint [ rdfs:label {} ; rdf:value {value:?} ]",
            quoted(&param.show(value))
        )
    }));
    facts.extend((param.id == Id::Bypass).then(|| "lv2:designation lv2:enabled".to_owned()));
    facts
}
