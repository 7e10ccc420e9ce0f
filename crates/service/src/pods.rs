//! Reading and writing PipeWire's parameters, and what its channel positions mean.

use std::io::Cursor;

use evenkeel_dsp::dsp::Speaker;
use pipewire::spa::param::audio::{AudioFormat, AudioInfoRaw};
use pipewire::spa::param::format::MediaSubtype;
use pipewire::spa::param::format_utils::parse_format;
use pipewire::spa::pod::deserialize::PodDeserializer;
use pipewire::spa::pod::serialize::PodSerializer;
use pipewire::spa::pod::{ChoiceValue, Object, Pod, Property, Value, ValueArray};
use pipewire::spa::sys::*;
use pipewire::spa::utils::{ChoiceEnum, Id};

use super::graph::{Position, Route};

#[rustfmt::skip]
const POSITIONS: [(u32, &str, Speaker); 22] = [
    (SPA_AUDIO_CHANNEL_MONO, "MONO", Speaker::Centre),
    (SPA_AUDIO_CHANNEL_FL, "FL", Speaker::FrontLeft),
    (SPA_AUDIO_CHANNEL_FR, "FR", Speaker::FrontRight),
    (SPA_AUDIO_CHANNEL_FC, "FC", Speaker::Centre),
    (SPA_AUDIO_CHANNEL_LFE, "LFE", Speaker::Lfe),
    (SPA_AUDIO_CHANNEL_LFE2, "LFE2", Speaker::Lfe),
    (SPA_AUDIO_CHANNEL_SL, "SL", Speaker::SideLeft),
    (SPA_AUDIO_CHANNEL_SR, "SR", Speaker::SideRight),
    (SPA_AUDIO_CHANNEL_RL, "RL", Speaker::BackLeft),
    (SPA_AUDIO_CHANNEL_RR, "RR", Speaker::BackRight),
    (SPA_AUDIO_CHANNEL_RC, "RC", Speaker::BackCentre),
    // Those between and above count as the speaker that they are nearest to.
    (SPA_AUDIO_CHANNEL_FLC, "FLC", Speaker::FrontLeft),
    (SPA_AUDIO_CHANNEL_FRC, "FRC", Speaker::FrontRight),
    (SPA_AUDIO_CHANNEL_FLW, "FLW", Speaker::FrontLeft),
    (SPA_AUDIO_CHANNEL_FRW, "FRW", Speaker::FrontRight),
    (SPA_AUDIO_CHANNEL_RLC, "RLC", Speaker::BackLeft),
    (SPA_AUDIO_CHANNEL_RRC, "RRC", Speaker::BackRight),
    (SPA_AUDIO_CHANNEL_TFL, "TFL", Speaker::FrontLeft),
    (SPA_AUDIO_CHANNEL_TFR, "TFR", Speaker::FrontRight),
    (SPA_AUDIO_CHANNEL_TFC, "TFC", Speaker::Centre),
    (SPA_AUDIO_CHANNEL_TRL, "TRL", Speaker::BackLeft),
    (SPA_AUDIO_CHANNEL_TRR, "TRR", Speaker::BackRight),
];

impl Position {
    fn known(self) -> Option<(u32, &'static str, Speaker)> {
        POSITIONS.into_iter().find(|known| known.0 == self.0)
    }

    pub fn name(self) -> String {
        match (self.known(), self.0.checked_sub(SPA_AUDIO_CHANNEL_AUX0)) {
            (Some((_, name, _)), _) => name.to_owned(),
            (None, Some(number)) => format!("AUX{number}"),
            (None, None) => "?".to_owned(),
        }
    }
}

fn field(pod: &Pod, key: u32) -> Option<&Pod> {
    let value = pod.as_object().ok()?.find_prop(Id(key))?.value();
    // PipeWire may wrap a plain value as a choice of one.
    // SAFETY: it returns the pod itself, or the first value inside it.
    Some(unsafe { Pod::from_raw(spa_pod_get_values(value.as_raw_ptr(), &mut 0, &mut 0)) })
}

/// Two channels with no known position, as in the Pro Audio profile, are left and right.
pub fn speakers(channels: &[Position]) -> Vec<Speaker> {
    let speaker = |position: &Position| position.known().map_or(Speaker::Unknown, |known| known.2);
    match channels.iter().map(speaker).collect::<Vec<_>>() {
        pair if pair == [Speaker::Unknown; 2] => vec![Speaker::FrontLeft, Speaker::FrontRight],
        speakers => speakers,
    }
}

fn value(pod: &Pod) -> Option<Value> {
    // The deserialiser expects the padding, which a pod's own bytes leave out.
    let mut bytes = pod.as_bytes().to_vec();
    bytes.resize(bytes.len().next_multiple_of(8), 0);
    Some(PodDeserializer::deserialize_any_from(&bytes).ok()?.1)
}

/// Whether a format is PCM, if it can be read. Every HDMI output offers PCM as an IEC958 codec too.
pub fn is_pcm(format: &Pod) -> Option<bool> {
    let codecs = format.as_object().ok()?.find_prop(Id(SPA_FORMAT_AUDIO_iec958Codec));
    let pcm = Id(SPA_AUDIO_IEC958_CODEC_PCM);
    Some(match codecs.and_then(|codecs| value(codecs.value())) {
        Some(Value::Id(codec)) => codec == pcm,
        Some(Value::Choice(ChoiceValue::Id(choice))) => match choice.1 {
            ChoiceEnum::None(codec) => codec == pcm,
            ChoiceEnum::Enum { default, alternatives } => {
                alternatives.into_iter().chain([default]).all(|codec| codec == pcm)
            }
            _ => false,
        },
        _ => parse_format(format).ok()?.1 == MediaSubtype::Raw,
    })
}

#[derive(PartialEq)]
pub enum PortConfig {
    /// One input port for each.
    Channels(Vec<Position>),
    Passthrough,
}

/// How a node's inputs are set up.
pub fn port_config(pod: &Pod) -> Option<PortConfig> {
    let is = |key, value| field(pod, key).and_then(|pod| pod.get_id().ok()) == Some(Id(value));
    if !is(SPA_PARAM_PORT_CONFIG_direction, SPA_DIRECTION_INPUT) {
        return None;
    }
    if is(SPA_PARAM_PORT_CONFIG_mode, SPA_PARAM_PORT_CONFIG_MODE_passthrough) {
        return Some(PortConfig::Passthrough);
    }
    let mut format = AudioInfoRaw::new();
    format.parse(field(pod, SPA_PARAM_PORT_CONFIG_format)?).ok()?;
    let positions = format.position().into_iter().take(format.channels() as usize).map(Position);
    (is(SPA_PARAM_PORT_CONFIG_mode, SPA_PARAM_PORT_CONFIG_MODE_dsp) && format.channels() > 0)
        .then(|| PortConfig::Channels(positions.collect()))
}

/// An active output route, and the `card.profile.device` of the node that it is for.
pub fn route(pod: &Pod) -> Option<(i32, Route)> {
    let text = |key| Some(field(pod, key)?.get_string_raw().ok()??.to_string_lossy().into_owned());
    let route = Route {
        name: text(SPA_PARAM_ROUTE_name)?,
        description: text(SPA_PARAM_ROUTE_description),
        soft_volumes: field(pod, SPA_PARAM_ROUTE_props).and_then(soft_volumes_in),
    };
    let is_output = field(pod, SPA_PARAM_ROUTE_direction)?.get_id() == Ok(Id(SPA_DIRECTION_OUTPUT));
    is_output.then_some((field(pod, SPA_PARAM_ROUTE_device)?.get_int().ok()?, route))
}

/// `None` unless the hardware sets the volume.
fn soft_volumes_in(props: &Pod) -> Option<Vec<f32>> {
    let gains = |key| match value(field(props, key)?)? {
        Value::ValueArray(ValueArray::Float(gains)) => Some(gains),
        _ => None,
    };
    let volumes = props.as_object().ok()?.find_prop(Id(SPA_PROP_channelVolumes))?;
    if volumes.flags().bits() & SPA_POD_PROP_FLAG_HARDWARE == 0 {
        return None;
    }
    // Bluetooth does not say. Its hardware takes the volume of the loudest channel.
    gains(SPA_PROP_softVolumes).or_else(|| {
        let volumes = gains(SPA_PROP_channelVolumes)?;
        let hardware = volumes.iter().copied().fold(f32::MIN_POSITIVE, f32::max).min(1.0);
        Some(volumes.iter().map(|volume| volume / hardware).collect())
    })
}

/// Empty, and so no pod, if it cannot be written.
fn object(type_: u32, id: u32, properties: Vec<Property>) -> Vec<u8> {
    let object = Value::Object(Object { type_, id, properties });
    let written = PodSerializer::serialize(Cursor::new(Vec::new()), &object);
    written.map(|(bytes, _)| bytes.into_inner()).unwrap_or_default()
}

fn props(key: u32, value: Value) -> Vec<u8> {
    object(SPA_TYPE_OBJECT_Props, SPA_PARAM_Props, vec![Property::new(key, value)])
}

/// `Props` that set a node's named parameters.
fn params(params: impl IntoIterator<Item = (String, Value)>) -> Vec<u8> {
    let fields = params.into_iter().flat_map(|(name, value)| [Value::String(name), value]);
    props(SPA_PROP_params, Value::Struct(fields.collect()))
}

pub fn text_param(name: &str, text: String) -> Vec<u8> {
    params([(name.to_owned(), Value::String(text))])
}

pub fn controls(controls: Vec<(String, f32)>) -> Vec<u8> {
    params(controls.into_iter().map(|(name, value)| (name, Value::Float(value))))
}

pub fn soft_volumes(gains: &[f32]) -> Vec<u8> {
    props(SPA_PROP_softVolumes, Value::ValueArray(ValueArray::Float(gains.to_vec())))
}

/// Planar floats in these channels, at whatever rate the graph runs.
pub fn format(channels: &[Position]) -> Vec<u8> {
    let mut format = AudioInfoRaw::new();
    format.set_format(AudioFormat::F32P);
    format.set_channels(channels.len() as u32);
    format.set_position(std::array::from_fn(|n| channels.get(n).map_or(0, |position| position.0)));
    object(SPA_TYPE_OBJECT_Format, SPA_PARAM_EnumFormat, format.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pcm_over_hdmi_is_not_undecoded_sound() {
        let is_pcm = |codecs: &[u32]| {
            let alternatives = codecs.iter().copied().map(Id).collect();
            let codecs = ChoiceEnum::Enum { default: Id(codecs[0]), alternatives };
            let choice =
                pipewire::spa::utils::Choice(pipewire::spa::utils::ChoiceFlags::empty(), codecs);
            let field =
                Property::new(SPA_FORMAT_AUDIO_iec958Codec, Value::Choice(ChoiceValue::Id(choice)));
            let format = object(SPA_TYPE_OBJECT_Format, SPA_PARAM_EnumFormat, vec![field]);
            is_pcm(Pod::from_bytes(&format).unwrap())
        };
        assert_eq!(is_pcm(&[SPA_AUDIO_IEC958_CODEC_PCM]), Some(true));
        assert_eq!(is_pcm(&[SPA_AUDIO_IEC958_CODEC_PCM, SPA_AUDIO_IEC958_CODEC_AC3]), Some(false));
    }

    #[test]
    fn only_an_output_route_is_read() {
        let read = |direction| {
            let fields = [
                (SPA_PARAM_ROUTE_index, Value::Int(3)),
                (SPA_PARAM_ROUTE_direction, Value::Id(Id(direction))),
                (SPA_PARAM_ROUTE_name, Value::String("analog-output-headphones".into())),
                (SPA_PARAM_ROUTE_description, Value::String("Headphones".into())),
                (SPA_PARAM_ROUTE_device, Value::Int(4)),
            ];
            let fields = fields.map(|(key, value)| Property::new(key, value)).into();
            route(
                Pod::from_bytes(&object(SPA_TYPE_OBJECT_ParamRoute, SPA_PARAM_Route, fields))
                    .unwrap(),
            )
        };
        let headphones = Route {
            name: "analog-output-headphones".into(),
            description: Some("Headphones".into()),
            soft_volumes: None,
        };
        assert_eq!(
            [read(SPA_DIRECTION_OUTPUT), read(SPA_DIRECTION_INPUT)],
            [Some((4, headphones)), None]
        );
    }
}
