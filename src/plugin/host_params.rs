//! The parameter table as nice-plug's parameters, and the stored document as its one extra field.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use evenkeel_engine::Shared;
use evenkeel_engine::params::{COUNT, Id, Kind, PARAMS, Param};
use evenkeel_engine::state::Document;
use evenkeel_support::text::log;
use nice_plug::plugin::ParamValue;
use nice_plug::prelude::{
    BoolParam, FloatParam, FloatRange, IntParam, IntRange, Param as _, ParamPtr, Params,
    PluginState,
};
use serde_json::json;

use super::outbox::{Gesture, Outbox};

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

    #[inline]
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

pub struct HostParams {
    params: [HostParam; COUNT],
    pub shared: Arc<Shared>,
    pub outbox: Outbox,
    /// A state is being loaded, or the audio thread is reading the values.
    are_busy: AtomicBool,
    /// The engine is new, or has not had the last state that was loaded.
    are_unplayed: AtomicBool,
}

impl Default for HostParams {
    fn default() -> Self {
        Self {
            params: PARAMS.each_ref().map(HostParam::new),
            shared: Arc::default(),
            outbox: Outbox::default(),
            are_busy: AtomicBool::new(false),
            are_unplayed: AtomicBool::new(true),
        }
    }
}

impl HostParams {
    pub fn get(&self, id: Id) -> &HostParam {
        &self.params[id as usize]
    }

    #[inline]
    pub fn raw(&self, index: usize) -> f32 {
        self.params[index].value()
    }

    pub fn normalised(&self, id: Id) -> f32 {
        with_param!(self.get(id), |param| param.unmodulated_normalized_value())
    }

    fn set_normalised(&self, id: Id, value: f32) {
        let param = with_param!(self.get(id), |param| param.as_ptr());
        // SAFETY: the pointer is to a field of `self`, whose values are atomics.
        unsafe { param._internal_set_normalized_value(value) };
    }

    /// An edit applies at once: it is saved, read back and played even before the host is told.
    pub fn edit(&self, id: Id, value: f32) {
        let Param { min, max, .. } = *id.param();
        let normalised = (value - min) / (max - min);
        self.outbox.set(id, normalised);
        self.set_normalised(id, normalised);
    }

    /// Applies pending edits again, since a host that was stopped can deliver older values over them.
    #[inline]
    pub fn restore_edits(&self) {
        if self.outbox.has_edits() {
            self.outbox.values().for_each(|(id, value)| self.set_normalised(id, value));
        }
    }

    pub fn drain_edits(&self, mut tell: impl FnMut(Id, Gesture)) {
        let apply_and_tell = |id, gesture| {
            // `restore_edits` may just have put an earlier edit back.
            if let Gesture::Value(value) = gesture {
                self.set_normalised(id, value);
            }
            tell(id, gesture);
        };
        self.outbox.drain(|id| self.normalised(id), apply_and_tell);
    }

    /// A state is loaded value by value, and a mixture of two can be far louder than either. So the
    /// audio thread takes no values until `load` is over.
    pub fn while_loading<T>(&self, load: impl FnOnce() -> T) -> T {
        while self.are_busy.swap(true, Acquire) {
            std::thread::yield_now();
        }
        let result = load();
        self.mark_unplayed();
        self.are_busy.store(false, Release);
        result
    }

    /// Call when the engine's values no longer stand for these, as when it is new.
    pub fn mark_unplayed(&self) {
        self.are_unplayed.store(true, Relaxed);
    }

    /// For the audio thread, which never waits: during a load it keeps the values that it has.
    /// Returns whether those are fit to play.
    #[inline]
    pub fn unless_loading(&self, read: impl FnOnce()) -> bool {
        if self.are_busy.swap(true, Acquire) {
            return !self.are_unplayed.load(Relaxed);
        }
        read();
        self.are_unplayed.store(false, Relaxed);
        self.are_busy.store(false, Release);
        true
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

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        self.outbox.discard_values();
        self.shared.wake_editor();
        match fields.get(FIELD).map_or(Ok(Document::default()), |text| Document::parse(text)) {
            Ok(document) => self.shared.load(document),
            Err(error) => log(format_args!("the saved curves were not loaded: {error}")),
        }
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
    if let Some(mut document) = state.fields.get(FIELD).and_then(|text| Document::parse(text).ok())
    {
        for (section, key, value) in unknown {
            document.set_in_section(section, &key, value);
        }
        state.fields.insert(FIELD.to_owned(), document.to_json().to_string());
    }
}
