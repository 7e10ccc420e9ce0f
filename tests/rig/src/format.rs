//! Opening a plugin of any format.

use crate::RATE;
use crate::clap::Clap;
use crate::lv2::Lv2;
use crate::plugin::Plugin;
use crate::vst3::Vst3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Lv2,
    Clap,
    Vst3,
}

impl Format {
    pub const ALL: [Self; 3] = [Self::Lv2, Self::Clap, Self::Vst3];

    /// The channel counts of its layouts that have as many outputs as inputs.
    pub fn channel_counts(self) -> &'static [usize] {
        &[1, 2, 4, 6, 8]
    }

    /// An instance that is ready to run.
    pub fn open(self, channels: usize, rate: f64) -> Box<dyn Plugin> {
        let mut plugin = self.inactive(channels, rate);
        plugin.activate();
        plugin
    }

    pub fn stereo(self) -> Box<dyn Plugin> {
        self.open(2, RATE)
    }

    pub fn mono_to_stereo(self) -> Box<dyn Plugin> {
        let mut plugin: Box<dyn Plugin> = match self {
            Self::Lv2 => Box::new(Lv2::new("urn:evenkeel:mono_to_stereo", RATE)),
            Self::Clap => Box::new(Clap::with_ports([1, 2], RATE)),
            Self::Vst3 => Box::new(Vst3::with_ports([1, 2], RATE)),
        };
        plugin.activate();
        plugin
    }

    pub fn inactive(self, channels: usize, rate: f64) -> Box<dyn Plugin> {
        match self {
            Self::Lv2 => Box::new(Lv2::new(crate::lv2::uri(channels), rate)),
            Self::Clap => Box::new(Clap::new(channels, rate)),
            Self::Vst3 => Box::new(Vst3::new(channels, rate)),
        }
    }
}
