//! The parameter table as nice-plug's parameters, and the stored document as its one extra field.

use std::collections::BTreeMap;
use std::sync::Arc;

use evenkeel_engine::Shared;
use evenkeel_engine::params::{COUNT, Id, Kind, PARAMS, Param, Values};
use evenkeel_engine::state::Document;
use nice_plug::plugin::ParamValue;
use nice_plug::prelude::{
    BoolParam, FloatParam, FloatRange, IntParam, IntRange, Param as _, ParamPtr, Params,
    PluginState,
};
use parking_lot::ReentrantMutex;
use serde_json::json;

use super::inbox::Inbox;
use super::outbox::Outbox;

/// The field of nice-plug's state that holds our document.
const FIELD: &str = "evenkeel";

pub enum HostParam {
    Float(FloatParam),
    Whole(IntParam),
    Switch(BoolParam),
}

impl HostParam {
    fn new(param: &'static Param) -> Self {
        let Param { name, min, max, default, .. } = *param;
        if param.kind == Kind::Switch {
            let switch = BoolParam::new(name, default > 0.0)
                .with_string_to_value(Arc::new(|text| param.parse_field(text).map(|on| on > 0.0)));
            Self::Switch(if param.id == Id::Bypass { switch.make_bypass() } else { switch })
        } else if param.is_whole() {
            Self::Whole(
                IntParam::new(
                    name,
                    default as i32,
                    IntRange::Linear { min: min as i32, max: max as i32 },
                )
                .with_value_to_string(Arc::new(|value| param.show(value as f32)))
                .with_string_to_value(Arc::new(|text| {
                    param.parse_field(text).map(|value| value as i32)
                })),
            )
        } else {
            Self::Float(
                FloatParam::new(name, default, FloatRange::Linear { min, max })
                    .with_value_to_string(Arc::new(|value| param.show(value)))
                    .with_string_to_value(Arc::new(|text| param.parse_field(text))),
            )
        }
    }

    fn value(&self) -> f32 {
        match self {
            Self::Float(param) => param.value(),
            Self::Whole(param) => param.value() as f32,
            Self::Switch(param) => param.value().into(),
        }
    }
}

/// Evaluates `$body` with `$param` bound to whichever of nice-plug's types a [`HostParam`] holds.
macro_rules! with_param {
    ($host_param:expr, |$param:ident| $body:expr) => {
        match $host_param {
            HostParam::Float($param) => $body,
            HostParam::Whole($param) => $body,
            HostParam::Switch($param) => $body,
        }
    };
}
pub(crate) use with_param;

/// The number by which CLAP and VST3 know each parameter: nice-plug's hash of its key.
pub struct Numbers(pub [u32; COUNT]);

impl Numbers {
    #[inline]
    pub fn param(&self, number: u32) -> Option<&'static Param> {
        self.0.iter().position(|&known| known == number).map(|index| &PARAMS[index])
    }
}

/// A value on the scale from 0 to 1.
pub fn normalise(param: &Param, value: f32) -> f64 {
    (f64::from(value) - f64::from(param.min)) / f64::from(param.max - param.min)
}

/// `None` for what is no number, which leaves the last good value in force.
#[inline]
pub fn denormalise(param: &Param, normalised: f64) -> Option<f32> {
    let share = Some(normalised).filter(|share| share.is_finite())?.clamp(0.0, 1.0) as f32;
    Some(match param.kind {
        Kind::Switch => f32::from(share > 0.5),
        _ => share * (param.max - param.min) + param.min,
    })
}

pub struct HostParams {
    /// They describe the parameters, and hold values only while a state is saved or loaded.
    params: [HostParam; COUNT],
    state_lock: ReentrantMutex<()>,
    pub shared: Arc<Shared>,
    pub inbox: Inbox,
    pub outbox: Outbox,
}

impl Default for HostParams {
    fn default() -> Self {
        Self {
            params: PARAMS.each_ref().map(HostParam::new),
            state_lock: ReentrantMutex::default(),
            shared: Arc::default(),
            inbox: Inbox::default(),
            outbox: Outbox::default(),
        }
    }
}

impl HostParams {
    pub fn get(&self, id: Id) -> &HostParam {
        &self.params[id as usize]
    }

    /// With all that the editor and the host have set, whether or not it has been played.
    pub fn values(&self) -> Values {
        let with_waiting = self.inbox.snapshot();
        with_waiting(self.shared.values())
    }

    /// Runs one of nice-plug's state functions, with the present values in its parameters.
    pub fn with_state<T>(&self, save_or_load: impl FnOnce() -> T) -> T {
        let (_lock, values) = (self.state_lock.lock(), self.values());
        for param in &PARAMS {
            let pointer = with_param!(self.get(param.id), |param| param.as_ptr());
            // SAFETY: the pointer is to a field of `self`, whose values are atomics.
            unsafe {
                pointer._internal_set_normalized_value(normalise(param, values[param.id]) as f32)
            };
        }
        save_or_load()
    }
}

// SAFETY: the pointers are to fields of `self`, which lives in an `Arc` that the wrapper holds for
// as long as it uses them. Deriving the trait would mean declaring every parameter a second time.
unsafe impl Params for HostParams {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let entry = |param: &Param| {
            let pointer = with_param!(self.get(param.id), |param| param.as_ptr());
            (param.key.to_owned(), pointer, param.page.name().to_owned())
        };
        PARAMS.iter().map(entry).collect()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        BTreeMap::from([(FIELD.to_owned(), self.shared.document().to_json().to_string())])
    }

    /// nice-plug calls this last, so the whole state is there.
    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        let read = |text: &String| {
            Document::parse_state(text).unwrap_or_else(|error| {
                Document::default().with_unreadable_curves(json!(text), error.to_string())
            })
        };
        let document = fields.get(FIELD).map(read).unwrap_or_default();
        let values = Values::from_raw(self.params.each_ref().map(HostParam::value));
        self.outbox.discard_values();
        PARAMS.iter().for_each(|param| self.inbox.discard(param.id));
        self.shared.load(Some(&values), document);
    }
}

/// Brings a state's values into range, which nice-plug does not do. What a newer release stored
/// beside them moves into the document, since nice-plug would drop it.
pub fn sanitize_state(state: &mut PluginState) {
    // What an older release did not have must not keep the value that it had before the load.
    for param in &PARAMS[Id::Swap as usize..] {
        state.params.entry(param.key.to_owned()).or_insert(match param.kind {
            Kind::Switch => ParamValue::Bool(param.default > 0.0),
            _ if param.is_whole() => ParamValue::I32(param.default as i32),
            _ => ParamValue::F32(param.default),
        });
    }
    let mut unknown = Vec::new();
    for (key, stored) in &mut state.params {
        match (Param::with_key(key), stored) {
            (Some(param), ParamValue::F32(value)) => *value = value.clamp(param.min, param.max),
            (Some(param), ParamValue::I32(value)) => {
                let known = (*value).clamp(param.min as i32, param.max as i32);
                if known != *value && matches!(param.kind, Kind::Choice(_)) {
                    unknown.push(("host_params", key.clone(), json!({ "i32": value })));
                }
                *value = known;
            }
            (Some(_), _) => {}
            (None, stored) => unknown.push(("host_params", key.clone(), json!(stored))),
        }
    }
    let fields = state.fields.iter().filter(|(key, _)| *key != FIELD);
    unknown.extend(fields.map(|(key, text)| ("host_fields", key.clone(), json!(text))));
    if unknown.is_empty() {
        return;
    }
    if let Some(mut document) =
        state.fields.get(FIELD).and_then(|text| Document::parse_state(text).ok())
    {
        for (section, key, value) in unknown {
            document.set_in_section(section, &key, value);
        }
        state.fields.insert(FIELD.to_owned(), document.to_json().to_string());
    }
}
