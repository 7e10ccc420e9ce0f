//! What every audio system offers.

/// Something that `--input` or `--output` can name.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
pub struct Device {
    pub system: &'static str,
    pub name: String,
    pub description: String,
    pub input: bool,
    pub output: bool,
}

/// A running audio stream, which stops when this is dropped.
pub(super) trait ActiveStream: Send {
    /// What the input, and then the output, is connected to now. Empty for nothing.
    fn connections(&self) -> [String; 2];

    /// The available output devices.
    fn outputs(&self) -> Vec<Device>;
}
